#include "formats/jsonl/usual_record.h"

#include "base/sixteen_digits.h"

namespace hartline::jsonl {
namespace {

/// The rest of a string after its "0x".
bool take_quoted_hex(const char*& at, uint64_t& number) {
  return take_hex(at, number) != 0 && take_word<"\"">(at);
}

/// Of 19 digits at most, and so in range. JSON allows no leading zero.
bool take_count(const char*& at, uint64_t& number) {
  const char* const first = at;
  number = 0;
  for (unsigned digit = 0; (digit = static_cast<uint8_t>(*at) - unsigned{'0'}) < 10; ++at) {
    number = 10 * number + digit;
  }
  return at - first == 1 || (at != first && at - first <= 19 && *first != '0');
}

/// True if the key is not there.
template <Literal key>
bool take_if_there(const char*& at, std::optional<uint64_t>& number,
                   bool (*take)(const char*&, uint64_t&)) {
  number.reset();
  return !take_word<key>(at) || take(at, number.emplace());
}

bool take_registers(const char*& at, std::vector<trace::Register>& list) {
  do {
    if (!take_word<R"({"register":")">(at) || (*at != 'x' && *at != 'f')) return false;
    trace::Register& entry = list.emplace_back();
    entry.file = *at++ == 'x' ? trace::RegisterFile::x : trace::RegisterFile::f;
    entry.index = static_cast<uint16_t>(take_two_digits(at));
    entry.value.known = UINT64_MAX;
    if (entry.index > 31 || (entry.index == 0 && entry.file == trace::RegisterFile::x) ||
        !take_word<R"(","value":"0x)">(at) || !take_quoted_hex(at, entry.value.bits) ||
        !take_word<"}">(at)) {
      return false;
    }
  } while (take_word<",">(at));
  return take_word<"]">(at);
}

}  // namespace

inline bool UsualRecords::take_scope(const char*& at) {
  uint64_t hart = 0;
  if (!take_word<R"(,"hart":)">(at) || !take_count(at, hart) || hart > UINT32_MAX) return false;
  record_.scope.hart = static_cast<uint32_t>(hart);
  if (take_word<R"(,"privilege":"M")">(at)) {
    record_.scope.privilege = isa::Privilege::machine;
  } else if (take_word<R"(,"privilege":"S")">(at)) {
    record_.scope.privilege = isa::Privilege::supervisor;
  } else if (take_word<R"(,"privilege":"U")">(at)) {
    record_.scope.privilege = isa::Privilege::user;
  } else {
    record_.scope.privilege.reset();
  }
  return true;
}

inline bool UsualRecords::take_accesses(const char*& at) {
  do {
    const bool loads = take_word<R"({"type":"load")">(at);
    if (!loads && !take_word<R"({"type":"store")">(at)) return false;
    trace::Access& access = accesses_.emplace_back();
    access.hart = record_.scope.hart;
    access.type = loads ? trace::AccessType::load : trace::AccessType::store;
    uint64_t size = 0;
    if (!take_if_there<R"(,"address":"0x)">(at, access.address, take_quoted_hex) ||
        !take_word<R"(,"size":)">(at) || !take_count(at, size) || size > 8) {
      return false;
    }
    access.size = static_cast<uint8_t>(size);
    if (take_word<R"(,"data":"0x)">(at)) {
      access.data.known = UINT64_MAX;
      if (!take_quoted_hex(at, access.data.bits)) return false;
    }
    if (!take_word<"}">(at)) return false;
  } while (take_word<",">(at));
  return take_word<"]">(at);
}

[[gnu::flatten]] const Record* UsualRecords::parse(std::string_view line) {
  const char* at = line.data();
  reads_.clear();
  writes_.clear();
  accesses_.clear();
  const bool opens = take_word<R"({"event":"retire","pc":"0x)">(at) &&
                     take_quoted_hex(at, record_.pc.emplace()) &&
                     take_if_there<R"(,"insn":"0x)">(at, record_.insn, take_quoted_hex) &&
                     record_.insn.value_or(0) <= UINT32_MAX && take_scope(at) &&
                     take_if_there<R"(,"time":)">(at, record_.time, take_count) &&
                     (!take_word<R"(,"accesses":[)">(at) || take_accesses(at)) &&
                     take_if_there<R"(,"order":)">(at, record_.order, take_count);
  if (!opens) return nullptr;
  record_.debug_mode.reset();
  if (take_word<R"(,"debug_mode":false)">(at)) record_.debug_mode = false;
  const bool closes = take_if_there<R"(,"next_pc":"0x)">(at, record_.next_pc, take_quoted_hex) &&
                      (!take_word<R"(,"reads":[)">(at) || take_registers(at, reads_)) &&
                      (!take_word<R"(,"writes":[)">(at) || take_registers(at, writes_)) &&
                      take_word<"}">(at) && at == line.data() + line.size();
  record_.reads = reads_;
  record_.writes = writes_;
  record_.accesses = accesses_;
  return closes ? &record_ : nullptr;
}

}  // namespace hartline::jsonl
