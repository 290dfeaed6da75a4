#include "formats/rvfi/writer.h"

#include <fmt/core.h>

#include <array>

#include "base/text.h"
#include "base/text_buffer.h"
#include "hartline/error.h"
#include "isa/csr.h"
#include "trace/description.h"
#include "trace/instruction_finder.h"
#include "trace/rvfi_digits.h"
#include "trace/rvfi_memory.h"
#include "trace/stepper.h"

namespace hartline::rvfi {
namespace {

using trace::Register;
using trace::RegisterFile;
using trace::Step;
using trace::Value;

Value value_or_unknown(const std::optional<uint64_t>& number) {
  return number ? Value::of(*number) : Value{};
}

const Register* last_csr(std::span<const Register> list, uint16_t number) {
  const Register* found = nullptr;
  for (const Register& each : list) {
    if (each.file == RegisterFile::csr && each.index == number) found = &each;
  }
  return found;
}

class RowsWriter final : public trace::Sink {
 public:
  RowsWriter(ByteSink& output, WriteOptions options, Warn warn)
      : output_(output),
        options_(std::move(options)),
        digits_(options_.xlen / 4),
        warn_(std::move(warn)) {
    for (const uint16_t csr : std::exchange(options_.csrs, {})) {
      if (has(trace::has_csr_reads | trace::has_csr_writes) &&
          std::ranges::count(options_.csrs, csr) == 0) {
        options_.csrs.push_back(csr);
      }
    }
    write_header();
  }

  void take(const trace::Event& event) override {
    if (const auto* step = std::get_if<Step>(&event)) return write(*step);
    if (const auto* gap = std::get_if<trace::Gap>(&event); gap != nullptr && !gap->data_only) {
      unmarked_gap_("rvfi cannot mark a gap, so the rows on each side of one are adjacent");
      open_next_pc_.reset();
      drop_interrupt();
      intr_ = 0;
    } else if (std::holds_alternative<trace::Access>(event)) {
      loose_access_("rvfi has no place for an access that belongs to no instruction");
    }
  }

  void finish() override {
    drop_interrupt();
    output_.write(text_.view());
    text_.clear();
  }

 private:
  static constexpr size_t flush_size = size_t{128} << 10;

  [[nodiscard]] bool has(uint32_t fields) const { return (options_.fields & fields) != 0; }

  void write_header() {
    std::string names = "order insn";
    const auto add = [&](uint32_t fields, std::string_view more) {
      if (has(fields)) names += more;
    };
    add(trace::has_exceptions, " trap");
    names += " halt";
    add(trace::has_interrupts, " intr");
    add(trace::has_privilege, " mode");
    names += " ixl";
    add(trace::has_x_reads, " rs1_addr rs1_rdata rs2_addr rs2_rdata");
    add(trace::has_x_writes, " rd_addr rd_wdata");
    names += " pc_rdata pc_wdata";
    add(trace::has_causes, " dbg nmip");
    add(trace::has_debug_mode, " dbg_mode");
    add(trace::has_x_reads, " gpr_rmask gpr_rdata");
    add(trace::has_x_writes, " gpr_wmask gpr_wdata");
    add(trace::has_addresses, " mem_addr");
    add(trace::access_fields, " mem_rmask mem_wmask");
    add(trace::has_load_data, " mem_rdata");
    add(trace::has_store_data, " mem_wdata");
    add(trace::access_fields, " mem_err");
    for (const uint16_t number : options_.csrs) {
      const std::string name = isa::csr_name(number);
      add(trace::has_csr_reads, fmt::format(" csr_{0}_rmask csr_{0}_rdata", name));
      add(trace::has_csr_writes, fmt::format(" csr_{0}_wmask csr_{0}_wdata", name));
    }
    std::string header = "rvfi_" + join(split(names, ' '), ",rvfi_");
    for (const std::string& name : options_.attributes) header += "," + name;
    text_.append(header + "\n");
    columns_ = static_cast<size_t>(std::ranges::count(header, ',')) + 1;
  }

  void write(const Step& step) {
    if (std::exchange(hart_, step.scope.hart).value_or(step.scope.hart) != step.scope.hart) {
      throw Error(ErrorCode::usage,
                  "rvfi holds one hart, and the trace has several; choose one with --hart");
    }
    if (open_next_pc_ && step.pc) {
      trace::write_digits(text_.reserve(0) - *open_next_pc_, Value::of(*step.pc), digits_);
    }
    open_next_pc_.reset();
    if (text_.size() >= flush_size) {
      output_.write(text_.view());
      text_.clear();
    }
    if (step.trap && step.trap->interrupt) return note_interrupt(step, *step.trap);
    if (!step.pc) return unplaced_("rvfi has no place for a trap whose address is not known");
    write_row(step, *step.pc);
  }

  void drop_interrupt() {
    if (!std::exchange(interrupted_, false)) return;
    lost_interrupt_("rvfi has no place for an interrupt whose handler runs no instruction");
  }

  void note_interrupt(const Step& step, const trace::Trap& trap) {
    const bool after_exception = !interrupted_ && intr_ != 0;
    drop_interrupt();
    interrupted_ = true;
    intr_ = trace::rvfi_bits::taken;
    if (has(trace::has_causes) && trap.cause) {
      intr_ |= trace::rvfi_bits::interrupt | fitted_cause(*trap.cause, 11);
    } else if (after_exception) {
      hidden_interrupt_(
          "rvfi cannot show an interrupt of unknown cause straight after an exception");
    }
    if (!step.writes.empty()) interrupt_writes_("rvfi has no place for what an interrupt writes");
  }

  uint64_t fitted_cause(uint64_t cause, unsigned width) {
    if (cause >> width != 0) wide_cause_("some trap causes are too wide for rvfi, and are cut");
    return (cause & low_mask(width)) << trace::rvfi_bits::cause_shift;
  }

  uint64_t trap_port(const Step& step) {
    if (const std::optional<Value> given = trace::attribute_of(step, "rvfi_trap"))
      return given->bits;
    if (!step.trap) return 0;
    if (step.trap->tval.value_or(0) != 0) {
      if (last_csr(step.writes, isa::csr::mtval) == nullptr &&
          last_csr(step.writes, isa::csr::stval) == nullptr) {
        lost_tval_("rvfi has a tval only as a write of mtval or stval, which the trace lacks");
      }
    }
    if (!has(trace::has_causes) || !step.trap->cause) return trace::rvfi_bits::taken;
    return trace::rvfi_bits::taken | trace::rvfi_bits::exception |
           fitted_cause(*step.trap->cause, 6);
  }

  void write_row(const Step& step, uint64_t pc) {
    const isa::Instruction* instruction = step.instruction ? &*step.instruction
                                          : step.trap || has(trace::has_instruction)
                                              ? instructions_.at(step.space, pc)
                                              : &instructions_.of(step, pc);
    if (!trace::operations_of(step, options_.xlen, operations_)) {
      unsized_("the trace lacks the size of some accesses, so XLEN is written");
    }
    if (!step.order) numbered_("the trace has no order, so rvfi_order counts its rows");
    order_ = step.order.value_or(order_);
    const uint64_t trap = trap_port(step);
    const auto attribute = [&](std::string_view name) {
      return trace::attribute_of(step, name).value_or(Value::of(0));
    };

    constexpr size_t cell_room = 17;
    out_ = text_.reserve(cell_room * (columns_ + 64 + 6 * operations_.size()));
    number(order_++);
    cell(instruction != nullptr ? Value::of(instruction->bits) : Value{}, 8);
    if (has(trace::has_exceptions)) number(trap);
    const uint64_t halt = attribute("rvfi_halt").bits;
    number(halt);
    if (has(trace::has_interrupts)) number(intr_);
    if (has(trace::has_privilege)) write_mode(step.scope.privilege);
    number(options_.xlen / 32);
    write_operands(step, instruction);
    cell(Value::of(pc), digits_);
    const char* const next_pc = out_;
    cell(halt != 0 ? Value::of(pc) : value_or_unknown(step.next_pc), digits_);
    if (has(trace::has_causes)) {
      number(attribute("rvfi_dbg").bits);
      number(attribute("rvfi_nmip").bits);
    }
    if (has(trace::has_debug_mode))
      cell(step.debug_mode ? Value::of(*step.debug_mode ? 1 : 0) : Value{}, 1);
    if (has(trace::has_x_reads)) write_register_file(step.reads);
    if (has(trace::has_x_writes)) write_register_file(step.writes);
    if (has(trace::access_fields)) write_memory();
    write_csrs(step);
    for (const std::string& name : options_.attributes) number(attribute(name).bits);
    out_[-1] = '\n';
    text_.advance_to(out_);

    if (!step.next_pc && halt == 0) open_next_pc_ = static_cast<size_t>(out_ - next_pc);
    interrupted_ = false;
    constexpr uint64_t exception_fields = 0x1fb;
    const bool to_debugger =
        (trap & (trace::rvfi_bits::exception | trace::rvfi_bits::debug)) == trace::rvfi_bits::debug;
    intr_ = to_debugger ? 0 : trap & exception_fields;
  }

  void write_mode(const std::optional<isa::Privilege>& privilege) {
    if (!privilege) return cell({}, 1);
    const auto level = static_cast<uint64_t>(*privilege);
    if (level > 3) wide_mode_("rvfi_mode has two bits, so D, VS and VU are written as M, S and U");
    number(*privilege == isa::Privilege::debug ? 3 : (level > 4 ? level - 5 : level) & 3);
  }

  void write_operands(const Step& step, const isa::Instruction* instruction) {
    const auto operand = [&](const Register* which) {
      cell(Value::of(which != nullptr ? which->index : 0), 2);
      cell(which != nullptr ? which->value : Value::of(0), digits_);
    };
    if (has(trace::has_x_reads)) {
      unsigned ports = 0;
      for (const Register& read : step.reads) {
        if (read.file == RegisterFile::x && ports++ < 2) operand(&read);
      }
      for (; ports < 2; ++ports) operand(nullptr);
    }
    if (has(trace::has_x_writes)) operand(trace::rvfi_destination(step, instruction));
  }

  void write_register_file(std::span<const Register> list) {
    std::array<Value, 32> values;
    values.fill(Value::of(0));
    uint32_t mask = 0;
    for (const Register& each : list) {
      if (each.file != RegisterFile::x || each.index == 0 || each.index >= values.size()) continue;
      mask |= 1U << each.index;
      values[each.index] = each.value;
    }
    number(mask);
    if (mask == 0) return number(0);
    vector(static_cast<size_t>(std::bit_width(mask)), digits_,
           [&](size_t index) { return values[index]; });
  }

  void write_memory() {
    using Operation = trace::RvfiOperation;
    const auto port = [&](unsigned digits, auto value_of) {
      if (operations_.empty()) return cell(Value::of(0), digits);
      vector(operations_.size(), digits,
             [&](size_t index) { return value_of(operations_[index]); });
    };
    if (has(trace::has_addresses)) {
      port(digits_, [](const Operation& each) { return value_or_unknown(each.address); });
    }
    port(digits_ / 8, [](const Operation& each) { return Value::of(each.rmask); });
    port(digits_ / 8, [](const Operation& each) { return Value::of(each.wmask); });
    if (has(trace::has_load_data)) {
      port(digits_,
           [](const Operation& each) { return each.rmask != 0 ? each.rdata : Value::of(0); });
    }
    if (has(trace::has_store_data)) {
      port(digits_,
           [](const Operation& each) { return each.wmask != 0 ? each.wdata : Value::of(0); });
    }
    uint64_t errors = 0;
    for (size_t index = 0; index < std::min<size_t>(operations_.size(), 64); ++index) {
      if (operations_[index].error) errors |= uint64_t{1} << index;
    }
    number(errors);
  }

  void write_csrs(const Step& step) {
    const auto masked = [&](const Register* csr) {
      const uint64_t all = low_mask(options_.xlen);
      const uint64_t known = csr != nullptr ? csr->value.known & all : 0;
      const bool unknown = csr != nullptr && known == 0;
      number(unknown ? all : known);
      if (unknown) return cell({}, digits_);
      number(csr != nullptr ? csr->value.bits : 0);
    };
    for (const uint16_t csr : options_.csrs) {
      if (has(trace::has_csr_reads)) masked(last_csr(step.reads, csr));
      if (has(trace::has_csr_writes)) masked(last_csr(step.writes, csr));
    }
    for (const std::span<const Register> list : {step.reads, step.writes}) {
      for (const Register& each : list) {
        if (each.file != RegisterFile::csr || !lost_csr_.is_due() ||
            std::ranges::find(options_.csrs, each.index) != options_.csrs.end()) {
          continue;
        }
        lost_csr_(
            fmt::format("{} has no column in the output, nor may other CSRs; name those to "
                        "keep with --set csrs=NAME,NAME",
                        isa::csr_name(each.index)));
      }
    }
  }

  void number(uint64_t value) {
    out_ = write_hex(out_, value);
    *out_++ = ',';
  }

  void cell(const Value& value, unsigned digits) {
    vector(1, digits, [&](size_t) { return value; });
  }

  /// Elements side by side, the first lowest.
  template <class ValueAt>
  void vector(size_t size, unsigned digits, ValueAt value_at) {
    char* const start = out_;
    while (size-- > 0) out_ = trace::write_digits(out_, value_at(size), digits);
    // "0x1" would be read as a prefix and one digit.
    if (out_ - start > 2 && start[0] == '0' && start[1] == 'x') {
      std::copy_backward(start, out_, out_ + 1);
      ++out_;
    }
    *out_++ = ',';
  }

  ByteSink& output_;
  WriteOptions options_;
  unsigned digits_;  // of XLEN bits
  size_t columns_ = 0;
  TextBuffer text_;
  char* out_ = nullptr;
  trace::InstructionFinder instructions_;
  std::vector<trace::RvfiOperation> operations_;
  std::optional<uint32_t> hart_;
  uint64_t order_ = 0;
  uint64_t intr_ = 0;  // for the next row
  bool interrupted_ = false;
  /// How far from the end of the text the last row's `pc_wdata` is, if it awaits the next step.
  std::optional<size_t> open_next_pc_;

  Warn warn_;
  WarnOnce unmarked_gap_{warn_}, loose_access_{warn_}, unplaced_{warn_}, lost_interrupt_{warn_},
      hidden_interrupt_{warn_}, interrupt_writes_{warn_}, wide_cause_{warn_}, lost_tval_{warn_},
      unsized_{warn_}, numbered_{warn_}, wide_mode_{warn_}, lost_csr_{warn_};
};

}  // namespace

std::vector<uint16_t> usual_csrs() {
  constexpr std::string_view names =
      "mstatus misa medeleg mideleg mie mip mtvec mscratch mepc mcause mtval sstatus sie sip stvec "
      "sscratch sepc scause stval satp fflags frm fcsr dcsr dpc";
  std::vector<uint16_t> numbers;
  for (const std::string_view name : split(names, ' ')) {
    if (const std::optional<uint16_t> number = isa::csr_number(name)) numbers.push_back(*number);
  }
  return numbers;
}

void take_columns_of(const trace::RvfiPorts& ports, WriteOptions& options) {
  options.csrs.clear();
  for (const trace::RvfiPorts::Csr& csr : ports.csrs) {
    for (const std::optional<uint16_t> number : csr.numbers) {
      if (number) options.csrs.push_back(*number);
    }
    if (options.xlen == 32 && (csr.name == "mcycle" || csr.name == "minstret")) {
      options.csrs.push_back(isa::csr_number(csr.name + "h").value_or(0));
    }
  }
  const auto add = [&](std::string_view name, const trace::Signal& port) {
    // A name from the input must not break the header.
    const bool plain =
        name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") == std::string::npos;
    if (port.present && plain) options.attributes.emplace_back(name);
  };
  add("rvfi_mem_exokay", ports.mem_exokay);
  add("rvfi_mem_prot", ports.mem_prot);
  add("rvfi_mem_atop", ports.mem_atop);
  add("rvfi_mem_memtype", ports.mem_memtype);
  add("rvfi_mem_dbg", ports.mem_dbg);
  add("rvfi_instr_prot", ports.instr_prot);
  add("rvfi_instr_memtype", ports.instr_memtype);
  add("rvfi_instr_dbg", ports.instr_dbg);
  for (const trace::RvfiPorts::Other& other : ports.others) add(other.name, other.signal);
}

std::unique_ptr<trace::Sink> make_writer(ByteSink& output, const WriteOptions& options,
                                         const Warn& warn) {
  return std::make_unique<trace::Stepper>(std::make_unique<RowsWriter>(output, options, warn));
}

}  // namespace hartline::rvfi
