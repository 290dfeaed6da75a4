// The part of GroupReader that gives a step its accesses.
#include <algorithm>

#include "formats/bluespec/group_reader.h"

namespace hartline::bluespec {

void GroupReader::add_accesses(uint32_t held) {
  const MemoryUse use = step_.instruction ? instructions_.decode(bits_).use : MemoryUse{};
  constexpr uint32_t own =
      holds(State::effective_address) | holds(State::physical_address) | holds_store_data;
  if ((held & own) == 0) {
    // The bus is all that shows what an instruction did to memory.
    const isa::Opcode* base = step_.instruction ? step_.instruction->base : nullptr;
    if (use.size != 0 || (base != nullptr &&
                          (base->group == isa::Group::load || base->group == isa::Group::store))) {
      step_.accesses = bus_;
    } else {
      for (const trace::Access& transaction : bus_) sink_.take(transaction);
    }
    return;
  }

  trace::Access& access = own_[0];
  const bool stores = (held & holds_store_data) != 0;
  access.type = use.size == 0 && stores ? trace::AccessType::store
                                        : memory_op_types[static_cast<size_t>(use.op)];
  access.size = use.size;
  access.data = access.operand = {};
  access.error = false;
  copy_given(held, State::physical_address, access.physical_address);
  copy_given(held, State::effective_address, access.address);
  access.place = places_[static_cast<size_t>(access.address ? State::effective_address
                                                            : State::physical_address)];
  if (!access.address && !shadow_.translates()) access.address = access.physical_address;
  step_.accesses = {own_.data(), 1};
  if (use.op == MemoryOp::sc && sc_failed()) access.type = trace::AccessType::failed_store;
  for (const trace::Access& transaction : bus_) merge(transaction, access);
  if (stores) add_store_data();
}

bool GroupReader::sc_failed() const {
  const std::span<const trace::Register> all = writes();
  return std::any_of(all.begin(), all.end(), [](const trace::Register& entry) {
    return entry.file == trace::RegisterFile::x && entry.value.bits != 0;
  });
}

/// A transaction that is plainly the instruction's adds its response. Others stand alone.
void GroupReader::merge(const trace::Access& transaction, trace::Access& access) {
  const bool same =
      transaction.type == access.type && transaction.size == access.size &&
      transaction.address == (access.physical_address ? access.physical_address : access.address);
  if (!same) return sink_.take(transaction);
  access.data = transaction.data;
  access.operand = transaction.operand;
  access.error = transaction.error;
}

void GroupReader::add_store_data() {
  trace::Access& access = own_[0];
  const trace::Value data = trace::Value::of(states_[static_cast<size_t>(store_)]);
  if (access.type == trace::AccessType::load) {
    return attributes_.push_back({store_data_attribute, data});
  }
  access.size = static_cast<uint8_t>(state_bytes(store_, options_.widths));
  access.place = places_[static_cast<size_t>(store_)];
  if (!trace::is_atomic(access.type)) {
    access.data = data;
  } else if (options_.amo_data == AmoData::operand) {
    access.operand = data;
  } else {
    access.operand = {};
    own_[1] = access;
    access.type = trace::AccessType::load;
    own_[1].type = trace::AccessType::store;
    own_[1].data = data;
    step_.accesses = own_;
  }
}

}  // namespace hartline::bluespec
