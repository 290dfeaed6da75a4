// The part of GroupReader that takes usual groups whole.
#include "formats/bluespec/group_reader.h"
#include "formats/bluespec/usual_group.h"

namespace hartline::bluespec {

/// The fast path. It changes nothing that lasts until it has seen a group's end.
[[gnu::noinline]] const uint8_t* GroupReader::skim(const uint8_t* const first, const uint8_t* end,
                                                   uint64_t first_offset) {
  if (!is_settled_ || !pc_) return first;
  const UsualItems items(options_.widths);
  const auto offset_of = [&](const uint8_t* at) {
    return first_offset + static_cast<uint64_t>(at - first);
  };
  trace::Register& write = writes_[0];
  trace::Access& access = own_[0] = {};
  step_.attributes = {};
  uint64_t pc = *pc_;
  const uint8_t* group = first;
  while (end - group >= UsualItems::group_room) {
    const uint8_t* at = group;
    uint64_t next_pc = 0;
    uint32_t bits = 0;
    if (!UsualItems::mark(at, Op::begin_group)) break;
    const bool has_pc = items.pc(at, next_pc);
    if (!has_pc && !UsualItems::mark(at, Op::increment_pc)) break;
    const unsigned length = UsualItems::instruction(at, bits);
    if (length == 0) break;
    if (!has_pc) next_pc = (pc + length) & xlen_mask_;
    const InstructionWithUse& instruction = instructions_.decode(bits);
    if (instruction.flow == isa::Flow::trap_return) break;

    uint64_t value = 0;
    write.place = offset_of(at);
    const unsigned written = items.full_register(at, value);
    step_.accesses = {};
    if (!UsualItems::mark(at, Op::end_group)) {
      uint64_t data = 0;
      uint64_t address = 0;
      access.place = offset_of(at);
      const unsigned stored = UsualItems::store_data(at, data);
      if (!items.address(at, address) || !UsualItems::mark(at, Op::end_group) ||
          instruction.use.size == 0 ||
          instruction.use.op != (stored != 0 ? MemoryOp::store : MemoryOp::load)) {
        break;
      }
      access.type = stored != 0 ? trace::AccessType::store : trace::AccessType::load;
      access.size = stored != 0 ? static_cast<uint8_t>(stored) : instruction.use.size;
      access.address = address;
      access.data = {data, stored != 0 ? UINT64_MAX : 0};
      step_.accesses = {&access, 1};
    }
    step_.writes = {&write, written != 0 ? 1U : 0U};
    if (written != 0) {
      write.file = file_at(written);
      write.index = index_at(written);
      write.value = trace::Value::of(value);
      shadow_.set(written, trace::Value::of(value));
    }
    step_.pc = std::exchange(pc, next_pc);
    step_.next_pc = next_pc;
    trace::set_instruction(step_, instruction);
    step_.length = static_cast<uint8_t>(length);
    step_.offset = offset_of(std::exchange(group, at));
    sink_.take(event_);
  }
  pc_ = pc;
  group_offset_ = offset_of(group);
  return group;
}

}  // namespace hartline::bluespec
