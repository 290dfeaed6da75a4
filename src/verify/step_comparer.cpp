#include "verify/step_comparer.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/bits.h"

namespace hartline::verify {
namespace {

using trace::Access;
using trace::Register;
using trace::Step;
using trace::Value;

constexpr const char* nothing = "none";

std::string address_text(uint64_t value) {
  return fmt::format("{:#x}", value);
}

std::string value_text(const Register& place) {
  return to_hex(place.value, place.upper);
}

uint32_t write_field(trace::RegisterFile file) {
  constexpr std::array fields = {trace::has_x_writes, trace::has_f_writes, trace::has_v_writes,
                                 trace::has_csr_writes};
  return fields.at(static_cast<size_t>(file));
}

/// The last, since that is what a register is left with.
const Register* find_register(std::span<const Register> list, const Register& wanted) {
  const auto found = std::find_if(list.rbegin(), list.rend(), [&](const Register& each) {
    return each.file == wanted.file && each.index == wanted.index;
  });
  return found != list.rend() ? &*found : nullptr;
}

const isa::Opcode* opcode_of(const Step& a, const Step& b) {
  return a.instruction ? a.instruction->base : b.instruction ? b.instruction->base : nullptr;
}

/// The bytes that a step loads or stores, by address, however its format cuts them into accesses.
using Bytes = std::vector<std::pair<uint64_t, Value>>;

Bytes bytes_of(const Step& step, bool stores, const Ignored& ignored) {
  Bytes bytes;
  for (const Access& access : step.accesses) {
    if (!access.address || is_csr(access.type) || access.type == trace::AccessType::failed_store ||
        (access.type != trace::AccessType::load) != stores || ignored.has(access)) {
      continue;
    }
    for (unsigned byte = 0; byte < std::max<unsigned>(access.size, 1); ++byte) {
      const uint64_t known =
          access.size > 0 && !access.error ? access.data.known >> 8 * byte & 0xff : 0;
      bytes.push_back({*access.address + byte, {access.data.bits >> 8 * byte & known, known}});
    }
  }
  std::sort(bytes.begin(), bytes.end(),
            [](const auto& a, const auto& b) { return a.first < b.first; });
  return bytes;
}

bool covers(const Bytes& wide, const Bytes& narrow) {
  return std::includes(wide.begin(), wide.end(), narrow.begin(), narrow.end(),
                       [](const auto& a, const auto& b) { return a.first < b.first; });
}

/// Whether `exact` has one misaligned access, and `bus` the aligned one that a core made instead.
bool is_rounded_down(const Step& exact, const Step& bus) {
  if (exact.accesses.size() != 1 || bus.accesses.size() != 1) return false;
  const Access& a = exact.accesses.front();
  const Access& b = bus.accesses.front();
  return a.size > 1 && a.size == b.size && a.type == b.type && a.address &&
         a.address != b.address && *a.address / a.size * a.size == b.address;
}

std::string extent_text(const Bytes& bytes) {
  if (bytes.empty()) return nothing;
  return fmt::format("{:#x}, {} byte{}", bytes.front().first, bytes.size(),
                     bytes.size() == 1 ? "" : "s");
}

/// Up to eight of the bytes that `others` has too, as a number, from the first that differs.
std::pair<Value, Value> first_unequal(const Bytes& ours, const Bytes& others, bool strict) {
  std::pair<Value, Value> window{Value::of(0), Value::of(0)};
  unsigned shift = 0;
  bool unequal = false;
  auto other = others.begin();
  for (const auto& [address, a] : ours) {
    while (other != others.end() && other->first < address) ++other;
    if (other == others.end() || other->first != address) continue;
    if (shift == 64) {
      if (unequal) break;
      window = {Value::of(0), Value::of(0)};
      shift = 0;
    }
    const Value& b = other->second;
    unequal |= ((a.bits ^ b.bits) & a.known & b.known) != 0 || (strict && a.known != b.known);
    for (const auto& [whole, byte] : {std::pair{&window.first, a}, {&window.second, b}}) {
      whole->bits |= byte.bits << shift;
      whole->known &= ~((~byte.known & 0xff) << shift);
    }
    shift += 8;
  }
  return unequal ? window : std::pair<Value, Value>{};
}

}  // namespace

std::vector<Difference> StepComparer::compare(const Step& expected, const Step& seen,
                                              bool loose_accesses) {
  const auto& [a, b] = std::tie(expected, seen);
  const bool traps = a.trap || b.trap;
  // After a failed fetch there are no instruction bits, whatever a format puts in their place.
  const bool fetched = (!a.trap || is_executed(a)) && (!b.trap || is_executed(b));
  if (a.instruction && b.instruction && (fetched || rules_.same_format) &&
      (rules_.ignored.fields() & trace::has_instruction) == 0 &&
      a.instruction->bits != b.instruction->bits) {
    add("instruction", address_text(a.instruction->bits), address_text(b.instruction->bits));
  }
  if (rules_.shares(trace::has_privilege) && a.scope.privilege && b.scope.privilege &&
      a.scope.privilege != b.scope.privilege) {
    add("privilege", privilege_name(*a.scope.privilege), privilege_name(*b.scope.privilege));
  }
  if (rules_.shares(trace::has_debug_mode) && a.debug_mode && b.debug_mode &&
      a.debug_mode != b.debug_mode) {
    add("debug-mode", *a.debug_mode ? "1" : "0", *b.debug_mode ? "1" : "0");
  }
  compare_traps(a, b);
  if (!traps || rules_.same_format) {
    compare_reads(a.reads, b.reads);
    compare_writes(a, b);
    if (rules_.shares(trace::has_addresses) &&
        !(loose_accesses && (a.accesses.empty() || b.accesses.empty()))) {
      compare_accesses(a, b);
    }
    if (rules_.shares(trace::has_next_pc) && a.next_pc && b.next_pc && a.next_pc != b.next_pc) {
      add("next-pc", address_text(*a.next_pc), address_text(*b.next_pc));
    }
  }
  note(a.writes);
  note(b.writes);
  return std::exchange(found_, {});
}

void StepComparer::compare_traps(const Step& expected, const Step& seen) {
  if (!expected.trap || !seen.trap) {
    // An `ecall` or `ebreak` is the same step whether a format has it retire or trap.
    const Step& trapped = expected.trap ? expected : seen;
    const isa::Opcode* opcode = opcode_of(expected, seen);
    const bool either_way = opcode != nullptr &&
                            (opcode->flow == isa::Flow::ecall || opcode->flow == isa::Flow::ebreak);
    if (trapped.trap && rules_.shares(trace::has_exceptions) &&
        (!either_way || rules_.same_format)) {
      add("trap", expected.trap ? trap_name(*expected.trap) : nothing,
          seen.trap ? trap_name(*seen.trap) : nothing);
    }
    return;
  }
  const trace::Trap& a = *expected.trap;
  const trace::Trap& b = *seen.trap;
  if (a.interrupt != b.interrupt || (a.cause && b.cause && a.cause != b.cause)) {
    add("trap", trap_name(a), trap_name(b));
  } else if (rules_.shares(trace::has_tval) && a.tval && b.tval && a.tval != b.tval) {
    add("tval", address_text(*a.tval), address_text(*b.tval));
  }
}

/// Formats differ in which reads they report, so only values are compared.
void StepComparer::compare_reads(Registers expected, Registers seen) {
  for (const Register& read : seen) {
    const bool csr = read.file == trace::RegisterFile::csr;
    const Register* other = find_register(expected, read);
    if (other != nullptr && rules_.shares(csr ? trace::has_csr_reads : trace::has_x_reads) &&
        !rules_.ignored.has(read.file, read.index) && differ(*other, read)) {
      add("read " + register_name(read.file, read.index), value_text(*other), value_text(read),
          read.place);
    }
  }
}

void StepComparer::compare_writes(const Step& expected, const Step& seen) {
  const bool tainted = rules_.ignored.taints(expected) || rules_.ignored.taints(seen);
  const auto is_compared = [&](Registers list, const Register& write) {
    return rules_.shares(write_field(write.file)) && !rules_.ignored.has(write.file, write.index) &&
           !(tainted && write.file != trace::RegisterFile::csr) &&
           find_register(list, write) == &write;
  };
  for (const Register& write : expected.writes) {
    if (!is_compared(expected.writes, write)) continue;
    const Register* other = find_register(seen.writes, write);
    if (other != nullptr ? differ(write, *other) : !may_omit(rules_.seen, seen, write)) {
      add(register_name(write.file, write.index), value_text(write),
          other != nullptr ? value_text(*other) : nothing, other != nullptr ? other->place : 0);
    }
  }
  for (const Register& write : seen.writes) {
    if (is_compared(seen.writes, write) && find_register(expected.writes, write) == nullptr &&
        !may_omit(rules_.expected, expected, write)) {
      add(register_name(write.file, write.index), nothing, value_text(write), write.place);
    }
  }
}

bool StepComparer::may_omit(const trace::Description& format, const Step& step,
                            const Register& write) const {
  if (format.changed_only) {
    const auto before = values_.find({write.file, write.index});
    if (before == values_.end() || !differ({.value = before->second}, {.value = write.value}))
      return true;
  }
  if (rules_.same_format) return false;
  // Formats differ on the CSRs that change by the way, and some name only one result of Zcmp's.
  const isa::Opcode* opcode = step.instruction ? step.instruction->base : nullptr;
  return write.file == trace::RegisterFile::csr || (write.value.known & low_mask(32)) == 0 ||
         (opcode != nullptr && opcode->extension == "zcmp");
}

bool StepComparer::differ(const Register& a, const Register& b) const {
  const auto unequal = [&](const Value& of_a, const Value& of_b) {
    return ((of_a.bits ^ of_b.bits) & of_a.known & of_b.known) != 0 ||
           (rules_.same_format && of_a.known != of_b.known);
  };
  // A narrower register file has none of the ones that box a value.
  const bool narrow = a.file == trace::RegisterFile::f &&
                      rules_.expected.flen != rules_.seen.flen &&
                      (rules_.expected.flen == 32U || rules_.seen.flen == 32U);
  const uint64_t mask = narrow ? low_mask(32) : low_mask(64);
  bool found = unequal({a.value.bits, a.value.known & mask}, {b.value.bits, b.value.known & mask});
  for (size_t word = 0; word < std::max(a.upper.size(), b.upper.size()); ++word) {
    found |= unequal(word < a.upper.size() ? a.upper[word] : Value::of(0),
                     word < b.upper.size() ? b.upper[word] : Value::of(0));
  }
  return found;
}

void StepComparer::compare_accesses(const Step& expected, const Step& seen) {
  const uint64_t place = seen.accesses.empty() ? 0 : seen.accesses.front().place;
  const isa::Opcode* opcode = opcode_of(expected, seen);
  // Formats agree on little of an atomic but its address, and on nothing of one that fails.
  if (opcode != nullptr && opcode->group == isa::Group::atomic && !rules_.same_format) {
    if (expected.accesses.empty() || seen.accesses.empty()) return;
    const Access& a = expected.accesses.front();
    const Access& b = seen.accesses.front();
    if (a.address && b.address && a.address != b.address && !rules_.ignored.has(a)) {
      add("address", address_text(*a.address), address_text(*b.address), place);
    }
    return;
  }

  const auto lacks_address = [](const Step& step) {
    return std::any_of(step.accesses.begin(), step.accesses.end(),
                       [](const Access& each) { return !each.address; });
  };
  if (lacks_address(expected) || lacks_address(seen)) {
    if (rules_.same_format && lacks_address(expected) != lacks_address(seen)) {
      add("address", lacks_address(expected) ? "unknown" : "known",
          lacks_address(seen) ? "unknown" : "known", place);
    }
    return;
  }
  if (!rules_.same_format && (is_rounded_down(expected, seen) || is_rounded_down(seen, expected)))
    return;
  for (const bool stores : {false, true}) {
    const Bytes a = bytes_of(expected, stores, rules_.ignored);
    const Bytes b = bytes_of(seen, stores, rules_.ignored);
    const auto lacks_size = [](const Step& step) {
      return !step.accesses.empty() && step.accesses.front().size == 0;
    };
    const bool exact = rules_.same_format || a.empty() || b.empty() ||
                       (stores && !lacks_size(expected) && !lacks_size(seen));
    const std::string kind = stores ? "store" : "load";
    if (exact ? !covers(a, b) || !covers(b, a) : !covers(a, b) && !covers(b, a)) {
      add(kind + " address", extent_text(a), extent_text(b), place);
    } else if (rules_.shares(stores ? trace::has_store_data : trace::has_load_data)) {
      const auto [of_a, of_b] = first_unequal(a, b, rules_.same_format);
      if (of_a != of_b) add(kind + " data", to_hex(of_a), to_hex(of_b), place);
    }
  }
}

void StepComparer::note(std::span<const Register> writes) {
  if (!rules_.expected.changed_only && !rules_.seen.changed_only) return;
  for (const Register& write : writes) values_[{write.file, write.index}] = write.value;
}

void StepComparer::add(std::string field, std::string expected, std::string seen, uint64_t place) {
  found_.push_back({std::move(field), std::move(expected), std::move(seen), place});
}

}  // namespace hartline::verify
