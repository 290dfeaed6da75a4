// The part of RvfiDecoder that takes the usual retirement of a running simulation. It shares the
// processor's caches with the simulator, so it is as short as it can be.
#include "trace/rvfi_decoder.h"
#include "trace/rvfi_memory.h"

namespace hartline::trace {

void RvfiDecoder::take_plain(const PlainRvfi& ports, uint64_t time, uint8_t slot) {
  Step& step = std::get<Step>(event_);
  step.pc = ports.pc_rdata;
  step.next_pc = ports.pc_wdata;
  step.order = ports.order;
  step.scope.privilege = static_cast<isa::Privilege>(ports.mode);
  step.trap.reset();
  step.time = time;
  step.slot = slot;
  set_instruction(step, instructions_.decode(ports.insn));

  const auto set = [](Register& to, uint8_t index, uint64_t value) {
    to.index = index;
    to.value = Value::of(value);
  };
  set(plain_registers_[0], ports.rs1_addr, ports.rs1_rdata);
  set(plain_registers_[1], ports.rs2_addr, ports.rs2_rdata);
  set(plain_registers_[2], ports.rd_addr, ports.rd_wdata);
  const bool has_second = (ports.rs2_addr | ports.rs2_rdata) != 0;
  const bool has_first = has_second || (ports.rs1_addr | ports.rs1_rdata) != 0;
  step.reads = {plain_registers_.data(), (has_first ? 1U : 0U) + (has_second ? 1U : 0U)};
  step.writes = {&plain_registers_[2], ports.rd_addr != 0 ? 1U : 0U};

  accesses_.clear();
  attributes_.clear();
  if ((ports.mem_rmask | ports.mem_wmask) != 0) {
    const RvfiOperation operation{.address = ports.mem_addr,
                                  .rmask = ports.mem_rmask,
                                  .wmask = ports.mem_wmask,
                                  .rdata = Value::of(ports.mem_rdata),
                                  .wdata = Value::of(ports.mem_wdata)};
    add_accesses_of(operation, xlen_, &*step.instruction, accesses_);
    keep_unmasked_bytes(operation, xlen_, attributes_);
    for (Access& access : accesses_) access.hart = step.scope.hart;
  }
  step.accesses = accesses_;
  step.attributes = attributes_;
  send(step);
}

}  // namespace hartline::trace
