#include "model/memory.h"

#include <algorithm>
#include <utility>

namespace hartline::model {
namespace {

using Kind = cores::Region::Kind;

constexpr cores::Region assumed_ram{.kind = Kind::ram};
constexpr cores::Region assumed_device{.kind = Kind::device};
constexpr cores::Region no_region{.kind = Kind::error};

}  // namespace

Memory::Memory(const Design& design)
    : tracks_unknowns_(design.tracks_unknowns), regions_(design.core.memory) {}

void Memory::load(const program::Image& image, bool constants_only) {
  const std::vector<program::AddressRange> constants =
      image.elf ? image.elf->constant_ranges() : std::vector<program::AddressRange>{};
  for (const program::Segment& segment : image.segments) {
    // A raw image does not say which of it is data.
    if (!constants_only) copy_in(segment.address + segment.load_offset, segment.bytes, false);
    assume_ram(segment.address);
    for (const program::AddressRange& range : constants) {
      const uint64_t at =
          (range.first + image.offset - segment.address) & low_mask(image.elf->isa().xlen());
      if (at < segment.bytes.size() && range.size <= segment.bytes.size() - at) {
        copy_in(segment.address + segment.load_offset + at, segment.bytes.subspan(at, range.size),
                true);
      }
    }
  }
}

void Memory::copy_in(uint64_t address, std::span<const uint8_t> bytes, bool constant) {
  while (!bytes.empty()) {
    assume_ram(address);
    const size_t offset = address % page_size;
    const size_t count = std::min<size_t>(bytes.size(), page_size - offset);
    uint8_t* page = page_of(address);
    std::copy_n(bytes.begin(), count, page + offset);
    for (size_t index = 0; tracks_unknowns_ && index < count; ++index) {
      page[page_size + offset + index] = remembers(address + index) ? 0xff : 0;
    }
    if (constant && tracks_unknowns_) {
      std::vector<uint8_t>& mask = pages_.at(address / page_size).constant;
      mask.resize(page_size);
      std::fill_n(mask.data() + offset, count, 0xff);
    }
    address += count;
    bytes = bytes.subspan(count);
  }
}

void Memory::assume_ram(uint64_t address) {
  if (!has_map()) ram_blocks_.insert(address >> block_bits);
}

const cores::Region& Memory::region_at(uint64_t address) const {
  const auto found =
      std::find_if(regions_.rbegin(), regions_.rend(),
                   [&](const cores::Region& each) { return each.range.holds(address); });
  if (found != regions_.rend()) return *found;
  if (has_map()) return no_region;
  return !tracks_unknowns_ || ram_blocks_.contains(address >> block_bits) ? assumed_ram
                                                                          : assumed_device;
}

bool Memory::is_uniform(uint64_t address) const {
  const auto splits = [&](uint64_t edge) {
    return edge / page_size == address / page_size && edge % page_size != 0;
  };
  return std::none_of(regions_.begin(), regions_.end(), [&](const cores::Region& each) {
    return splits(each.range.first) || splits(each.range.first + each.range.size);
  });
}

bool Memory::remembers(uint64_t address) const {
  const Kind kind = region_at(address).kind;
  if (!tracks_unknowns_) return kind == Kind::ram || kind == Kind::rom || kind == Kind::shared;
  return (kind == Kind::ram || kind == Kind::rom) &&
         std::none_of(mailboxes_.begin(), mailboxes_.end(),
                      [&](const program::AddressRange& each) { return each.holds(address); });
}

uint8_t* Memory::page_of(uint64_t address, bool for_stores) {
  Page& page = pages_[address / page_size];
  if (page.bytes.empty()) page.bytes.resize(tracks_unknowns_ ? 2 * page_size : page_size);
  if (tracks_unknowns_ && !std::exchange(page.is_learnt, true)) learnt_.push_back(&page);
  page.takes_stores |= for_stores;
  return page.bytes.data();
}

Bits Memory::read(uint64_t address, unsigned size) const {
  const uint64_t offset = address % page_size;
  if (const auto room = static_cast<unsigned>(page_size - offset); size > room) {
    return read(address, room) | read(address + room, size - room) << 8 * room;
  }
  Bits bits = tracks_unknowns_ ? Bits::unknown(8 * size) : Bits::of(0);
  if (const auto page = pages_.find(address / page_size); page != pages_.end()) {
    const uint8_t* bytes = page->second.bytes.data() + offset;
    std::memcpy(&bits.value, bytes, size);
    if (tracks_unknowns_) std::memcpy(&bits.known, bytes + page_size, size);
  }
  return bits;
}

void Memory::write(uint64_t address, unsigned size, const Bits& bits) {
  const uint64_t offset = address % page_size;
  if (const auto room = static_cast<unsigned>(page_size - offset); size > room) {
    write(address, room, bits);
    write(address + room, size - room, bits >> 8 * room);
  } else if (remembers(address)) {
    uint8_t* bytes = page_of(address) + offset;
    std::memcpy(bytes, &bits.value, size);
    if (tracks_unknowns_) std::memcpy(bytes + page_size, &bits.known, size);
  }
}

void Memory::forget() {
  for (Page* learnt : learnt_) {
    Page& page = *learnt;
    page.is_learnt = page.takes_stores;
    const std::span<uint8_t> known = std::span(page.bytes).subspan(page_size);
    if (page.constant.empty()) {
      std::fill(known.begin(), known.end(), 0);
    } else {
      std::transform(known.begin(), known.end(), page.constant.begin(), known.begin(),
                     [](uint8_t a, uint8_t b) { return static_cast<uint8_t>(a & b); });
    }
  }
  std::erase_if(learnt_, [](const Page* page) { return !page->is_learnt; });
}

void Memory::set_mailboxes(uint64_t tohost, uint64_t fromhost) {
  mailboxes_ = {{tohost, 8}, {fromhost, 8}};
  for (const size_t index : {0U, 1U}) {
    const uint64_t address = mailboxes_[index].first;
    mailbox_places_.at(index) = reinterpret_cast<uintptr_t>(page_of(address) + address % page_size);
  }
}

}  // namespace hartline::model
