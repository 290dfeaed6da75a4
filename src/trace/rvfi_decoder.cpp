#include "trace/rvfi_decoder.h"

#include <fmt/core.h>

#include <array>

#include "isa/csr.h"
#include "trace/rvfi_memory.h"

namespace hartline::trace {
namespace {

std::optional<uint64_t> if_whole(const Signal& port, const Value& value) {
  return port.present && is_whole(value) ? std::optional(value.bits) : std::nullopt;
}

std::optional<uint64_t> csr_among(std::span<const Register> list, uint16_t number) {
  for (const Register& each : list) {
    if (each.file == RegisterFile::csr && each.index == number && is_whole(each.value)) {
      return each.value.bits;
    }
  }
  return std::nullopt;
}

bool left_no_instruction(uint64_t cause) {
  constexpr uint64_t cv32e40x_bus_fault = 24;
  return isa::is_fetch_cause(cause) || cause == cv32e40x_bus_fault;
}

}  // namespace

isa::Isa likely_rvfi_isa(const RvfiPorts& ports, unsigned xlen) {
  return ports.has_structures() ? isa::Isa::parse(fmt::format("rv{}imac", xlen))
                                : isa::Isa::general(xlen);
}

RvfiDecoder::RvfiDecoder(const RvfiPorts& ports, const RvfiOptions& options,
                         const program::AddressSpace* space, Sink& sink,
                         std::function<void(const Gap&)> on_gap)
    : ports_(ports),
      sink_(sink),
      on_gap_(std::move(on_gap)),
      instructions_(options.isa),
      xlen_(options.isa.xlen()),
      nret_(std::clamp(options.nret != 0 ? options.nret : ports.valid.width, 1U, channel_limit)),
      nmem_(std::min(options.nmem != 0 ? options.nmem : ports.mem_addr.width / (nret_ * xlen_),
                     operation_limit)),
      nret_is_fixed_(options.nret != 0 || ports.valid.width != 0 || !ports.valid.present),
      structures_(ports.has_structures()),
      event_(Step{.scope = {.hart = options.hart}, .space = space}) {
  for (const RvfiPorts::Csr& csr : ports.csrs) {
    // The counters have 64 bits whatever XLEN is, unless their upper halves have ports.
    const bool counter = csr.name == "mcycle" || csr.name == "minstret";
    const unsigned declared = std::max(csr.rdata.width, csr.wdata.width) / nret_;
    const bool wide = counter && ports.csr(csr.name + "h") == nullptr && declared != 32;
    for (unsigned element = 0; element < csr.numbers.size(); ++element) {
      if (const std::optional<uint16_t> number = csr.numbers[element]) {
        csrs_.push_back({&csr, element, *number, wide ? 64 : xlen_});
      }
    }
  }
  const uint64_t past_xlen = ~low_mask(xlen_);
  narrow_ = {{"rvfi_insn", &ports.insn, ~low_mask(32)},
             {"rvfi_pc_rdata", &ports.pc_rdata, past_xlen},
             {"rvfi_pc_wdata", &ports.pc_wdata, past_xlen},
             {"rvfi_rs1_rdata", &ports.rs1_rdata, past_xlen},
             {"rvfi_rs2_rdata", &ports.rs2_rdata, past_xlen},
             {"rvfi_rd_wdata", &ports.rd_wdata, past_xlen},
             {"rvfi_rs1_addr", &ports.rs1_addr, ~low_mask(5)},
             {"rvfi_rs2_addr", &ports.rs2_addr, ~low_mask(5)},
             {"rvfi_rd_addr", &ports.rd_addr, ~low_mask(5)},
             {"rvfi_mode", &ports.mode, ~low_mask(2)}};
  extras_ = {{"rvfi_halt", &ports.halt, 1},
             {"rvfi_dbg", &ports.dbg, 3},
             {"rvfi_nmip", &ports.nmip, 2},
             {"rvfi_instr_prot", &ports.instr_prot, 3},
             {"rvfi_instr_memtype", &ports.instr_memtype, 2},
             {"rvfi_instr_dbg", &ports.instr_dbg, 1}};
  std::erase_if(extras_, [](const Extra& extra) { return !extra.signal->present; });
  for (const RvfiPorts::Other& other : ports.others) {
    extras_.push_back({other.name, &other.signal, std::min(other.signal.width / nret_, 64U)});
  }
}

void RvfiDecoder::take(const RvfiPlace& place) {
  Step& step = std::get<Step>(event_);
  step.slot = place.first_slot;
  channel_ = 0;
  if (ports_.valid.present || nret_ > 1) return take_channels(place);
  take_channel(place);
}

void RvfiDecoder::take_channels(const RvfiPlace& place) {
  if (!nret_is_fixed_) {
    const size_t seen = std::max(ports_.valid.bit_width(), (ports_.insn.bit_width() + 31) / 32);
    nret_ = std::max(nret_, static_cast<unsigned>(std::min<size_t>(seen, channel_limit)));
  }
  const Value valid =
      ports_.valid.present ? ports_.valid.slice(0, nret_) : Value::of(low_mask(nret_));
  if (ports_.valid.bit_width() > nret_) {
    return gap(place, fmt::format("rvfi_valid has more bits than NRET, which is {}", nret_));
  }
  if (!is_whole(valid)) return gap(place, "rvfi_valid has x or z");
  if (valid.bits == 1) return take_channel(place);

  std::array<std::pair<uint64_t, unsigned>, channel_limit> channels;
  size_t count = 0;
  for (uint64_t rest = valid.bits; rest != 0; rest &= rest - 1) {
    channel_ = static_cast<unsigned>(std::countr_zero(rest));
    channels[count++] = {of(ports_.order, 64).bits, channel_};
  }
  const auto valid_channels = std::span(channels).first(count);
  std::ranges::sort(valid_channels);
  for (const auto& [order, channel] : valid_channels) {
    channel_ = channel;
    take_channel(place);
    ++std::get<Step>(event_).slot;
  }
}

[[gnu::noinline]] void RvfiDecoder::gap(const RvfiPlace& place, std::string message,
                                        GapReason reason) {
  const Gap event{.hart = hart_of(event_),
                  .reason = reason,
                  .offset = place.offset.value_or(0),
                  .message = std::move(message),
                  .line = place.line};
  on_gap_(event);
  sink_.take(event);
  scopes_.forget();
  before_ = {};
}

[[gnu::noinline]] void RvfiDecoder::refuse_unknown(std::string_view name) {
  if (fault_.empty()) fault_ = fmt::format("{} has x or z", name);
}

[[gnu::flatten]] void RvfiDecoder::take_channel(const RvfiPlace& place) {
  Step& step = std::get<Step>(event_);
  reads_.clear();
  writes_.clear();
  accesses_.clear();
  attributes_.clear();

  step.pc = needed(ports_.pc_rdata, xlen_, "rvfi_pc_rdata");
  step.next_pc = if_whole(ports_.pc_wdata, of(ports_.pc_wdata, xlen_));
  if (of(ports_.halt, 1).bits != 0) step.next_pc.reset();
  step.order = if_whole(ports_.order, of(ports_.order, 64));
  step.scope.privilege.reset();
  if (const std::optional<uint64_t> mode = if_whole(ports_.mode, of(ports_.mode, 2))) {
    step.scope.privilege = static_cast<isa::Privilege>(*mode);
  }
  step.debug_mode.reset();
  if (const std::optional<uint64_t> on = if_whole(ports_.dbg_mode, of(ports_.dbg_mode, 1))) {
    step.debug_mode = *on != 0;
  }
  // The upper half of a compressed instruction means nothing.
  const Value insn = of(ports_.insn, 32);
  if (is_whole(insn) || ((insn.bits & 3) != 3 && (insn.known & 0xffff) == 0xffff)) {
    set_instruction(step, instructions_.decode(static_cast<uint32_t>(insn.bits)));
  } else {
    step.instruction.reset();
  }

  // One channel has the whole port, so its structure shows even where nothing announced it.
  const bool whole = structures_ || nret_ == 1;
  const auto trap =
      static_cast<uint32_t>(needed(ports_.trap, whole ? rvfi_bits::trap_width : 1, "rvfi_trap"));
  const auto intr =
      static_cast<uint32_t>(needed(ports_.intr, whole ? rvfi_bits::intr_width : 1, "rvfi_intr"));
  read_registers();
  read_memory(step);
  if (!csrs_.empty()) read_csrs();
  step.trap.reset();
  if (trap != 0) read_trap(step, trap);
  read_attributes();
  if (nret_ == 1) check_widths();
  if (!fault_.empty()) return gap(place, std::exchange(fault_, {}));

  step.length = step.instruction ? step.instruction->length : 0;
  step.line = place.line;
  step.offset = place.offset;
  step.time = place.time;
  step.reads = reads_;
  step.writes = writes_;
  for (Access& access : accesses_) access.hart = step.scope.hart;
  step.accesses = accesses_;
  step.attributes = attributes_;
  if (intr != 0) take_interrupt(step, intr);
  send(step);
}

/// Bits past a port's width would otherwise vanish.
void RvfiDecoder::check_widths() {
  for (const NarrowPort& port : narrow_) {
    const Signal& signal = *port.signal;
    if ((signal.low.bits & port.excess) == 0 && signal.high.empty()) continue;
    const auto width = static_cast<size_t>(std::countr_zero(port.excess));
    if (signal.bit_width() <= width || !fault_.empty()) continue;
    fault_ = fmt::format(
        "{} has more than {} bits{}", port.name, width,
        width == 32 && &signal != &ports_.insn ? "; for RV64, give --isa or --elf" : "");
  }
}

void RvfiDecoder::read_registers() {
  const auto add_operand = [&](const Signal& address, const Signal& data) {
    const Value index = of(address, 5);
    if (!data.present || !is_whole(index))
      return add_register(reads_, RegisterFile::x, 0, Value::of(0));
    const Value value = of(data, xlen_);
    add_register(reads_, RegisterFile::x, index.bits,
                 index.bits != 0 ? value : Value::of(value.bits));
  };
  add_operand(ports_.rs1_addr, ports_.rs1_rdata);
  add_operand(ports_.rs2_addr, ports_.rs2_rdata);
  if (ports_.gpr_rdata.present) read_register_file(ports_.gpr_rmask, ports_.gpr_rdata, reads_);
  // x0 stays only to keep a later read in its port, or where the core read something else than 0.
  while (!reads_.empty() && reads_.back().index == 0 && reads_.back().value.bits == 0) {
    reads_.pop_back();
  }

  const auto rd = static_cast<uint16_t>(needed(ports_.rd_addr, 5, "rvfi_rd_addr"));
  if (rd != 0) {
    add_register(writes_, RegisterFile::x, rd,
                 ports_.rd_wdata.present ? of(ports_.rd_wdata, xlen_) : Value{});
  }
  if (ports_.gpr_wdata.present) {
    read_register_file(ports_.gpr_wmask, ports_.gpr_wdata, writes_);
    if (rd != 0) std::rotate(writes_.begin(), writes_.begin() + 1, writes_.end());
  }
}

/// Adds what `list` does not yet say. Where two ports disagree on a register, both values stay.
void RvfiDecoder::read_register_file(const Signal& mask, const Signal& data,
                                     std::vector<Register>& list) {
  const size_t listed = list.size();
  for (uint64_t rest = needed(mask, 32, "a mask of rvfi_gpr") & ~uint64_t{1}; rest != 0;
       rest &= rest - 1) {
    const auto index = static_cast<uint16_t>(std::countr_zero(rest));
    const Value value = data.slice((size_t{channel_} * 32 + index) * xlen_, xlen_);
    if (std::ranges::none_of(std::span(list).first(listed), [&](const Register& other) {
          return other.index == index && other.value == value;
        })) {
      list.push_back({.index = index, .value = value});
    }
  }
}

[[gnu::noinline]] void RvfiDecoder::read_trap(Step& step, uint32_t trap) {
  constexpr uint32_t single_step = 4;
  constexpr uint64_t breakpoint = 3;
  const uint32_t cause = field(trap, 8, rvfi_bits::cause_shift);
  if ((trap & rvfi_bits::exception) != 0) {
    step.trap = {.cause = cause};
    if (left_no_instruction(cause) || (trap & rvfi_bits::clicptr) != 0) step.instruction.reset();
  } else if ((trap & rvfi_bits::debug) != 0) {
    // A stepped instruction runs, and debug mode follows it. An ebreak or a trigger stops it.
    if (field(trap, 11, 9) != single_step) step.trap = {.cause = breakpoint};
  } else {
    const std::optional<uint64_t> mcause = csr_among(writes_, isa::csr::mcause);
    step.trap = {.cause = mcause ? mcause : csr_among(writes_, isa::csr::scause)};
    if (step.trap->cause && left_no_instruction(*step.trap->cause)) step.instruction.reset();
  }
  if (step.trap) {
    const std::optional<uint64_t> mtval = csr_among(writes_, isa::csr::mtval);
    step.trap->tval = mtval ? mtval : csr_among(writes_, isa::csr::stval);
  }
  if ((trap & rvfi_bits::debug) != 0 || trap >> 9 != 0) {
    attributes_.push_back({"rvfi_trap", Value::of(trap)});
  }
}

void RvfiDecoder::read_attributes() {
  for (const Extra& extra : extras_) {
    const Value value =
        extra.width != 0 ? of(*extra.signal, extra.width) : extra.signal->slice(0, 64);
    if (value.bits != 0) attributes_.push_back({extra.name, value});
  }
}

/// RVFI marks only the first instruction of a handler, and does so after an exception too.
[[gnu::noinline]] void RvfiDecoder::take_interrupt(const Step& handler, uint32_t intr) {
  const bool structured = (intr & (rvfi_bits::exception | rvfi_bits::interrupt)) != 0;
  if (structured ? (intr & rvfi_bits::interrupt) == 0 : before_.trapped) return;

  Step step{.scope = {.hart = handler.scope.hart, .privilege = before_.privilege},
            .pc = before_.next_pc,
            .trap = Trap{.interrupt = true},
            .time = handler.time,
            .space = handler.space,
            .line = handler.line,
            .offset = handler.offset};
  if (of(ports_.dbg, 3).bits == 0) step.next_pc = handler.pc;
  const bool in_machine_mode =
      handler.scope.privilege.value_or(isa::Privilege::machine) == isa::Privilege::machine;
  if (structured) {
    step.trap->cause = intr >> rvfi_bits::cause_shift;
  } else if (const std::optional<uint64_t> cause =
                 csr_among(reads_, in_machine_mode ? isa::csr::mcause : isa::csr::scause);
             cause && bit(*cause, xlen_ - 1)) {
    step.trap->cause = *cause & low_mask(xlen_ - 1);
  }
  if (const std::optional<uint64_t> status = csr_among(reads_, isa::csr::mstatus);
      status && handler.scope.privilege == isa::Privilege::machine && !step.scope.privilege) {
    step.scope.privilege = static_cast<isa::Privilege>(*status >> 11 & 3);  // MPP
  }
  if (step.scope.privilege || !handler.scope.privilege) scopes_.enter(step.scope, sink_);
  sink_.take(step);
}

}  // namespace hartline::trace
