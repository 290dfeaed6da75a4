#include "trace/rvfi_memory.h"

#include "base/bits.h"

namespace hartline::trace {
namespace {

constexpr std::string_view rdata_attribute = "rvfi_mem_rdata";
constexpr std::string_view wdata_attribute = "rvfi_mem_wdata";

std::optional<AccessType> atomic_type_of(const isa::Instruction* instruction) {
  if (instruction == nullptr || instruction->opcode == nullptr ||
      instruction->opcode->group != isa::Group::atomic) {
    return std::nullopt;
  }
  switch (field(instruction->bits, 31, 27)) {
    case 0x00: return AccessType::atomic_add;
    case 0x01: return AccessType::atomic_swap;
    case 0x04: return AccessType::atomic_xor;
    case 0x08: return AccessType::atomic_or;
    case 0x0c: return AccessType::atomic_and;
    case 0x10:
    case 0x18: return AccessType::atomic_min;
    case 0x14:
    case 0x1c: return AccessType::atomic_max;
    default: return std::nullopt;
  }
}

/// `size` bytes from byte `first`, zero-extended.
Value bytes_of_value(const Value& value, unsigned first, unsigned size) {
  if (value.is_absent()) return {};
  const uint64_t mask = low_mask(8 * size);
  return {value.bits >> 8 * first & mask, value.known >> 8 * first | ~mask};
}

void add_runs(const RvfiOperation& operation, AccessType type, unsigned mask, const Value& data,
              unsigned xlen, std::vector<Access>& accesses) {
  // Some cores give the exact address, yet put the mask and the data in the lanes of the bus.
  const uint64_t lane = operation.address.value_or(0) % (xlen / 8);
  const uint64_t skew = lane == static_cast<uint64_t>(std::countr_zero(mask)) ? lane : 0;
  while (mask != 0) {
    const auto first = static_cast<unsigned>(std::countr_zero(mask));
    const auto size = static_cast<unsigned>(std::countr_one(mask >> first));
    mask &= ~0U << (first + size);
    Access& access = accesses.emplace_back();
    access.type = type;
    access.size = static_cast<uint8_t>(size);
    if (operation.address) access.address = (*operation.address - skew + first) & low_mask(xlen);
    (is_atomic(type) ? access.operand : access.data) = bytes_of_value(data, first, size);
    access.error = operation.error;
  }
}

void restore_unmasked_bytes(const Step& step, std::string_view name, uint8_t mask, Value& data) {
  const std::optional<Value> whole = mask != 0 ? attribute_of(step, name) : std::nullopt;
  if (whole && bytes_of_value(*whole, 0, static_cast<unsigned>(std::popcount(mask))) == data) {
    data = *whole;
  }
}

}  // namespace

void add_accesses_of(const RvfiOperation& operation, unsigned xlen,
                     const isa::Instruction* instruction, std::vector<Access>& accesses) {
  if (operation.rmask != 0) {
    add_runs(operation, AccessType::load, operation.rmask, operation.rdata, xlen, accesses);
  }
  if (operation.wmask == 0) return;
  // CV32E40X leaves an AMO to the memory, and so reports only the operand that it sent.
  const std::optional<AccessType> atomic =
      operation.rmask == 0 ? atomic_type_of(instruction) : std::nullopt;
  add_runs(operation, atomic.value_or(AccessType::store), operation.wmask, operation.wdata, xlen,
           accesses);
}

void keep_unmasked_bytes(const RvfiOperation& operation, unsigned xlen,
                         std::vector<Attribute>& attributes) {
  const auto keep = [&](std::string_view name, unsigned mask, const Value& data) {
    const auto bits = 8 * static_cast<unsigned>(std::countr_one(mask));
    if (bits != 0 && bits < xlen && (mask & (mask + 1)) == 0 && data.bits >> bits != 0) {
      attributes.push_back({name, data});
    }
  };
  keep(rdata_attribute, operation.rmask, operation.rdata);
  keep(wdata_attribute, operation.wmask, operation.wdata);
}

bool operations_of(const Step& step, unsigned xlen, std::vector<RvfiOperation>& operations) {
  operations.clear();
  bool sized = true;
  for (const Access& access : step.accesses) {
    if (is_csr(access.type) || access.type == AccessType::failed_store) continue;
    sized = sized && access.size != 0;
    const unsigned total = access.size != 0 ? std::min<unsigned>(access.size, 8) : xlen / 8;
    for (unsigned first = 0; first < total; first += xlen / 8) {
      const unsigned size = std::min(total - first, xlen / 8);
      const auto mask = static_cast<uint8_t>(low_mask(size));
      const Value data = bytes_of_value(access.data, first, size);
      const std::optional<uint64_t> address =
          access.address ? std::optional(*access.address + first) : std::nullopt;
      // The two halves of an AMO are one operation.
      const bool completes = access.type == AccessType::store && !operations.empty() &&
                             operations.back().rmask == mask && operations.back().wmask == 0 &&
                             operations.back().address == address &&
                             operations.back().error == access.error;
      if (!completes) operations.push_back({.address = address, .error = access.error});
      RvfiOperation& operation = operations.back();
      if (access.type == AccessType::store) {
        operation.wmask = mask;
        operation.wdata = data;
      } else if (access.type == AccessType::load) {
        operation.rmask = mask;
        operation.rdata = data;
      } else {
        operation.wmask = mask;
        operation.wdata = bytes_of_value(access.operand, first, size);
      }
    }
  }
  if (!operations.empty() && !step.attributes.empty()) {
    RvfiOperation& last = operations.back();
    restore_unmasked_bytes(step, rdata_attribute, last.rmask, last.rdata);
    restore_unmasked_bytes(step, wdata_attribute, last.wmask, last.wdata);
  }
  return sized;
}

const Register* rvfi_destination(const Step& step, const isa::Instruction* instruction) {
  constexpr uint16_t sp = 2;
  const bool pops = instruction != nullptr && instruction->opcode != nullptr &&
                    instruction->opcode->encoding.layout == isa::Layout::c_pop;
  if (pops && instruction->flow != isa::Flow::sequential) return nullptr;
  const Register* last = nullptr;
  for (const Register& write : step.writes) {
    if (write.file == RegisterFile::x && (!pops || write.index == sp)) last = &write;
  }
  return last;
}

std::optional<Value> attribute_of(const Step& step, std::string_view name) {
  for (const Attribute& attribute : step.attributes) {
    if (attribute.name == name) return attribute.value;
  }
  return std::nullopt;
}

}  // namespace hartline::trace
