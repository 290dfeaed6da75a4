#include "program/program.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/bits.h"

namespace hartline::program {
namespace {

/// The first address at which both segments have code, and not the same.
std::optional<uint64_t> first_conflict(const Segment& a, const Segment& b) {
  if (a.address > b.address) return first_conflict(b, a);
  if (!a.executable || !b.executable || b.address - a.address >= a.bytes.size()) return {};
  const auto shared = a.bytes.subspan(b.address - a.address);
  const auto [in_a, in_b] =
      std::mismatch(shared.begin(), shared.end(), b.bytes.begin(), b.bytes.end());
  if (in_a == shared.end() || in_b == b.bytes.end()) return {};
  return b.address + static_cast<uint64_t>(in_b - b.bytes.begin());
}

std::optional<uint64_t> first_conflict(const Image& a, const Image& b) {
  for (const Segment& of_a : a.segments) {
    for (const Segment& of_b : b.segments) {
      if (const auto address = first_conflict(of_a, of_b)) return address;
    }
  }
  return {};
}

}  // namespace

Program::Program(std::vector<Image> images, const std::optional<isa::Isa>& isa,
                 unsigned default_xlen)
    : images_(std::move(images)) {
  const auto first_elf = std::find_if(images_.begin(), images_.end(),
                                      [](const Image& image) { return image.elf != nullptr; });
  const isa::Isa of_raw_bytes =
      first_elf != images_.end() ? first_elf->elf->isa() : isa::Isa::general(default_xlen);
  xlen_ = isa.value_or(of_raw_bytes).xlen();
  for (const Image& image : images_) {
    decoders_.emplace_back(isa.value_or(image.elf ? image.elf->isa() : of_raw_bytes));
    xlen_ = std::max(xlen_, decoders_.back().xlen());
  }

  spaces_.emplace_back(regions({}), block_count_);
  for (const Image& image : images_) {
    if (image.context && !by_context_.contains(*image.context)) {
      by_context_[*image.context] = &spaces_.emplace_back(regions(image.context), block_count_);
    }
  }
}

std::vector<AddressSpace::Region> Program::regions(std::optional<uint64_t> context) const {
  std::vector<AddressSpace::Region> regions;
  for (size_t index = images_.size(); index-- > 0;) {
    const Image& image = images_[index];
    if (image.context && image.context != context) continue;
    for (const Segment& segment : image.segments) {
      regions.push_back({segment, &image, &decoders_[index]});
    }
  }
  // A context's own images come first, then code before data, then the later before the earlier.
  const auto rank = [](const AddressSpace::Region& region) {
    return std::pair(!region.image->context, !region.segment.executable);
  };
  std::stable_sort(regions.begin(), regions.end(),
                   [&](const auto& a, const auto& b) { return rank(a) < rank(b); });
  return regions;
}

const AddressSpace& Program::space(std::optional<uint64_t> context) const {
  const auto own = context ? by_context_.find(*context) : by_context_.end();
  return own != by_context_.end() ? *own->second : spaces_.front();
}

bool Program::needs_sign_extension(unsigned width) const {
  if (width >= 64 || xlen_ < 64) return false;
  return std::any_of(images_.begin(), images_.end(), [&](const Image& image) {
    return std::any_of(image.segments.begin(), image.segments.end(),
                       [&](const Segment& s) { return s.address >= ~low_mask(width - 1); });
  });
}

std::vector<std::string> Program::conflicts() const {
  std::vector<std::string> messages;
  for (auto later = images_.begin(); later != images_.end(); ++later) {
    for (auto earlier = images_.begin(); earlier != later; ++earlier) {
      if (earlier->context != later->context) continue;
      if (const auto address = first_conflict(*earlier, *later)) {
        messages.push_back(fmt::format(
            "{} and {} hold different code at {:#x}, and the later is used; give one an @OFFSET, "
            "or each its own context=N",
            earlier->name, later->name, *address));
      }
    }
  }
  return messages;
}

}  // namespace hartline::program
