#include "formats/bluespec/survey.h"

#include "formats/bluespec/stream.h"
#include "trace/description.h"

namespace hartline::bluespec {
namespace {

/// The likeliest first.
std::vector<Widths> candidates(const StatedWidths& stated, unsigned likely_flen) {
  std::vector<Widths> all;
  for (const unsigned xlen : {32U, 64U}) {
    if (stated.xlen.value_or(xlen) != xlen) continue;
    for (const unsigned mlen : {xlen, 34U}) {
      if (mlen == 34 && (xlen == 64 || stated.mlen)) continue;
      for (const unsigned flen : {likely_flen, 96 - likely_flen}) {
        all.push_back({xlen, stated.flen.value_or(flen), stated.mlen.value_or(mlen)});
        if (stated.flen) break;
      }
    }
  }
  return all;
}

std::vector<uint8_t> padded(std::span<const uint8_t> head) {
  std::vector<uint8_t> bytes(head.size() + item_room);
  std::copy(head.begin(), head.end(), bytes.begin());
  return bytes;
}

/// What the groups with an instruction hold.
struct Census : ItemVisitor {
  void response(MemoryOp op, unsigned /*bytes*/, bool /*failed*/, uint64_t /*data*/) {
    loads |= op == MemoryOp::load;
  }

  void end(uint32_t held, bool /*implied*/) {
    if ((held & holds_instruction) != 0) {
      with_instructions |= held;
      load_data |= loads;
    }
    loads = false;
  }

  uint32_t with_instructions = 0;
  bool load_data = false;
  bool loads = false;  // in this group
};

uint32_t fields_of(const Census& census) {
  using namespace trace;
  // A long load can fill the head, and then the trace is taken to be whole.
  const uint32_t held = census.with_instructions != 0 ? census.with_instructions : ~0U;
  uint32_t fields = has_instruction | has_privilege | has_next_pc | has_state_changes;
  fields |= has_trapping_pcs;
  if ((held & holds_register) != 0) {
    fields |= has_x_writes | has_f_writes | has_csr_writes | trap_fields;
  }
  if ((held & (holds(State::effective_address) | holds(State::physical_address) | holds_request)) !=
      0) {
    fields |= has_addresses;
  }
  if ((held & (holds_store_data | holds_request)) != 0) fields |= has_store_data;
  return census.load_data ? fields | has_load_data : fields;
}

constexpr size_t longest_cut = 256;  // of the group that the head ends within

/// The widths under which the fewest bytes are unsound, if that is fewer than `least_unsound`.
std::optional<Survey> soundest(std::span<const uint8_t> head, std::span<const Widths> choices,
                               size_t least_unsound) {
  const std::vector<uint8_t> bytes = padded(head);
  const uint8_t* end = bytes.data() + head.size();
  std::optional<Survey> best;
  for (const Widths& widths : choices) {
    Census census;
    size_t unsound = 0;
    bool sound_to_the_end = true;
    Grammar grammar(widths);
    for (const uint8_t* at = bytes.data(); at < end && unsound < least_unsound;) {
      const uint8_t* next = grammar.read(at, census);
      if (next == nullptr) {
        sound_to_the_end = false;
        next = at;
        unsound += longest_cut;
        for (; next < end && unsound < least_unsound && !starts_groups(next, end, widths, 3);
             ++next) {
          ++unsound;
        }
        grammar = Grammar(widths);
      } else if (next > end) {
        ++unsound;
      }
      at = next;
    }
    if (unsound < least_unsound) {
      least_unsound = unsound;
      best = Survey{widths, fields_of(census)};
    }
    if (sound_to_the_end && (unsound == 0 || head.size() > 16 * longest_cut)) break;
  }
  return best;
}

}  // namespace

bool recognise(std::span<const uint8_t> head) {
  constexpr unsigned proof = 8;
  constexpr size_t longest_tail = 128;  // of a group that the capture starts within
  const std::vector<uint8_t> bytes = padded(head);
  const uint8_t* end = bytes.data() + head.size();
  for (const Widths& widths : candidates({}, 64)) {
    if (!head.empty() && starts_groups(bytes.data(), end, widths, 3)) return true;
    for (size_t start = 1; start < longest_tail && start + longest_tail < head.size(); ++start) {
      if (starts_groups(&bytes[start], end, widths, proof)) return true;
    }
  }
  return false;
}

Survey survey(std::span<const uint8_t> head, const StatedWidths& stated, unsigned likely_flen) {
  const std::vector<Widths> choices = candidates(stated, likely_flen);
  // Wrong widths are slow to weigh and quick to rule out, so first look for some with no fault.
  const std::optional<Survey> faultless = soundest(head, choices, longest_cut);
  return faultless ? *faultless : soundest(head, choices, SIZE_MAX).value_or(Survey{});
}

}  // namespace hartline::bluespec
