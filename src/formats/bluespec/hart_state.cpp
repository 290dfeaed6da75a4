#include "formats/bluespec/hart_state.h"

#include <algorithm>

#include "base/bits.h"
#include "isa/csr.h"

namespace hartline::bluespec {
namespace {

using isa::csr::dcsr, isa::csr::dpc, isa::csr::fcsr, isa::csr::fflags, isa::csr::frm;
using trace::Value;

Value bits_of(const Value& value, unsigned low, unsigned width) {
  const uint64_t mask = low_mask(width);
  return {value.bits >> low & mask, (value.known >> low & mask) | ~mask};
}

std::optional<uint64_t> whole(const Value& value) {
  return value.known == UINT64_MAX ? std::optional(value.bits) : std::nullopt;
}

}  // namespace

void Shadow::forget() {
  std::fill(values_.begin() + first_x_address, values_.end(), Value{});
  for (const uint16_t address : known_csrs_) {
    values_[address] = {};
    listed_[address] = false;
  }
  known_csrs_.clear();
}

void Shadow::store_csr(unsigned address, const Value& value) {
  values_[address] = value;
  if (listed_[address]) return;
  listed_[address] = true;
  known_csrs_.push_back(static_cast<uint16_t>(address));
}

/// A write is sent under one address, and changes what the register's other names read.
void Shadow::set_csr(unsigned address, Value value) {
  store_csr(address, value);
  if (address == fcsr) {
    store_csr(fflags, bits_of(value, 0, 5));
    store_csr(frm, bits_of(value, 5, 3));
  } else if (address == fflags || address == frm) {
    const Value flags = bits_of(values_[fflags], 0, 5);
    const Value mode = bits_of(values_[frm], 0, 3);
    store_csr(fcsr, {flags.bits | mode.bits << 5, (flags.known & 31) | mode.known << 5});
  } else if (const unsigned machine = address | 0x200;
             machine == 0x300 || machine == 0x304 || machine == 0x344) {
    values_[address ^ 0x200] = {};  // sstatus, sie and sip are parts of mstatus, mie and mip
  }
}

std::optional<TrapSigns> trap_signs(std::span<const trace::Register> writes,
                                    const isa::Instruction* instruction, unsigned xlen) {
  const bool names_csr = instruction != nullptr && instruction->base != nullptr &&
                         instruction->base->group == isa::Group::csr;
  const auto is_trap_csr = [](const trace::Register& write) {
    return write.file == trace::RegisterFile::csr && write.index < 0x400 &&
           (write.index & 0xff) >= epc_csr && (write.index & 0xff) <= tval_csr;
  };
  if (std::none_of(writes.begin(), writes.end(), [&](const trace::Register& write) {
        return is_trap_csr(write) && (write.index & 0xff) != tval_csr &&
               !(names_csr && write.index == field(instruction->bits, 31, 20));
      })) {
    return std::nullopt;
  }

  TrapSigns signs;
  signs.trap.interrupt = instruction == nullptr;
  for (const trace::Register& write : writes) {
    if (!is_trap_csr(write)) continue;
    const std::optional<uint64_t> value = whole(write.value);
    const unsigned level = write.index >> 8U;
    signs.level = level == 2 ? isa::Privilege::supervisor : static_cast<isa::Privilege>(level);
    if ((write.index & 0xff) == epc_csr) signs.epc = value;
    if ((write.index & 0xff) == tval_csr) signs.trap.tval = value;
    if ((write.index & 0xff) == cause_csr && value) {
      signs.trap.interrupt = bit(*value, xlen - 1);
      signs.trap.cause = *value & low_mask(xlen - 1);
    }
  }
  if (signs.trap.interrupt) signs.trap.tval.reset();
  return signs;
}

void apply_debug_writes(trace::StateChange& change) {
  const bool has_pc = change.pc.has_value();
  const bool has_privilege = change.privilege.has_value();
  for (const trace::Register& write : change.writes) {
    if (write.file != trace::RegisterFile::csr || !whole(write.value)) continue;
    if (write.index == dpc && !has_pc) change.pc = write.value.bits;
    if (write.index == dcsr && !has_privilege) {
      change.privilege = static_cast<isa::Privilege>(write.value.bits & 3);
    }
  }
}

MemoryUse memory_use(const isa::Instruction& instruction) {
  const isa::Opcode* base = instruction.base;
  if (base == nullptr || (base->encoding.match & 3) != 3) return {};
  const auto size = static_cast<uint8_t>(1U << field(base->encoding.match, 13, 12));
  if (base->group == isa::Group::load) return {MemoryOp::load, size};
  if (base->group == isa::Group::store) return {MemoryOp::store, size};
  if (base->group != isa::Group::atomic) return {};
  const uint32_t funct5 = field(base->encoding.match, 31, 27);
  // add, xor, or, and, min, max, minu and maxu are at every fourth value.
  constexpr std::array<uint8_t, 8> arithmetic = {5, 6, 8, 7, 9, 10, 11, 12};
  if (funct5 % 4 == 0) return {static_cast<MemoryOp>(arithmetic.at(funct5 / 4)), size};
  return {funct5 == 2 ? MemoryOp::lr : funct5 == 3 ? MemoryOp::sc : MemoryOp::first_amo, size};
}

}  // namespace hartline::bluespec
