#include "formats/bluespec/writer.h"

#include "base/bits.h"
#include "base/overloaded.h"
#include "formats/bluespec/encoder.h"
#include "hartline/error.h"
#include "trace/instruction_finder.h"
#include "trace/stepper.h"

namespace hartline::bluespec {
namespace {

bool is_known(const trace::Value& value, unsigned bytes = 8) {
  return (~value.known & low_mask(8 * bytes)) == 0;
}

/// The protocol has two bits for it.
std::optional<isa::Privilege> two_bit(std::optional<isa::Privilege> privilege) {
  if (privilege == isa::Privilege::debug) return isa::Privilege::machine;
  if (privilege == isa::Privilege::virtual_user) return isa::Privilege::user;
  if (privilege == isa::Privilege::virtual_supervisor) return isa::Privilege::supervisor;
  return privilege && *privilege <= isa::Privilege::machine ? privilege : std::nullopt;
}

/// What the end of a step's group depends on.
struct Waiting {
  std::optional<uint64_t> pc;
  std::optional<uint64_t> next_pc;
  std::optional<uint32_t> bits;
  uint8_t length = 0;
  bool returns = false;
  std::optional<trace::Trap> trap;
  std::optional<isa::Privilege> trap_level;  // absent if the step has no writes that show its trap
};

/// A group holds the pc and privilege that follow its step, so each waits for the next step. Items
/// are in the order that Bluespec's cores use.
class GroupWriter final : public trace::Sink {
 public:
  GroupWriter(ByteSink& output, const WriteOptions& options, const Warn& warn)
      : output_(output),
        options_(options),
        warn_of_gap_(warn),
        warn_of_value_(warn),
        warn_of_trap_(warn),
        warn_of_privilege_(warn) {}

  void take(const trace::Event& event) override {
    if (!std::holds_alternative<trace::Gap>(event)) require_hart(trace::hart_of(event));
    std::visit(Overloaded{[&](const trace::Step& step) { take_step(step); },
                          [&](const trace::StateChange& change) { take_change(change); },
                          [&](const trace::Access& access) { take_access(access); },
                          [&](const trace::Gap& gap) { take_gap(gap); }, [](const auto&) {}},
               event);
    if (later_.size() >= flush_size) close({}, {});
    if (bytes_.size() >= flush_size) flush();
  }

  void finish() override {
    close({}, {});
    flush();
  }

 private:
  static constexpr size_t flush_size = size_t{128} << 10;

  void require_hart(uint32_t hart) {
    if (std::exchange(hart_, hart).value_or(hart) == hart) return;
    throw Error(ErrorCode::usage,
                "bluespec holds one hart, and the trace has several; choose one with --hart");
  }

  void flush() {
    output_.write(bytes_);
    bytes_.clear();
  }

  void take_gap(const trace::Gap& gap) {
    warn_of_gap_("bluespec cannot mark a gap; the pc after it is set by state initialisation");
    if (gap.data_only) return;
    close({}, {});
    pc_.reset();
  }

  void take_step(const trace::Step& step) {
    const std::optional<isa::Privilege> privilege = two_bit(step.scope.privilege);
    if (privilege != step.scope.privilege) {
      warn_of_privilege_(
          "bluespec has only U, S and M; debug mode is written as M, VS as S, VU as U");
    }
    close(step.pc, privilege);
    start_at(step.pc, privilege);

    const isa::Instruction* instruction = instruction_of(step);
    Waiting& waiting = waiting_.emplace();
    waiting.pc = step.pc;
    waiting.next_pc = step.next_pc;
    waiting.trap = step.trap;
    if (instruction != nullptr) {
      waiting.bits = instruction->bits;
      waiting.length = step.length == 4 || instruction->length != 2 ? 4 : 2;
      waiting.returns = instruction->flow == isa::Flow::trap_return;
    }
    if (step.trap) {
      if (const auto signs = trap_signs(step.writes, instruction, options_.widths.xlen)) {
        waiting.trap_level = signs->level;
      }
    }

    // An AMO's operand may be in the register that it writes.
    const std::optional<uint64_t> rs2 =
        instruction != nullptr ? operand_of(step, *instruction) : std::nullopt;
    Encoder out(options_.widths, body_);
    write_registers(out, step.writes, false);
    write_accesses(out, step, instruction, rs2);
    write_registers(out, step.writes, true);
    write_attributes(out, step.attributes);
  }

  const isa::Instruction* instruction_of(const trace::Step& step) {
    if (step.trap && step.trap->interrupt) return nullptr;
    if (step.instruction) return &*step.instruction;
    if (step.pc) {
      if (!step.trap) return &instructions_.of(step, *step.pc);
      const uint64_t cause = step.trap->cause.value_or(0);
      const bool of_fetch = cause == 1 || cause == 12;  // an access fault or a page fault
      return of_fetch ? nullptr : instructions_.at(step.space, *step.pc);
    }
    if (step.trap) return nullptr;
    throw Error(ErrorCode::usage, "bluespec needs instruction bits, and a step has no pc or bits");
  }

  std::optional<uint64_t> operand_of(const trace::Step& step, const isa::Instruction& instruction) {
    if (instruction.base == nullptr || instruction.base->group != isa::Group::atomic) return {};
    trace::Value value =
        instruction.rs2 == 0 ? trace::Value::of(0) : shadow_[first_x_address + instruction.rs2];
    for (const trace::Register& read : step.reads) {
      if (read.file == trace::RegisterFile::x && read.index == instruction.rs2) value = read.value;
    }
    return is_known(value) ? std::optional(value.bits) : std::nullopt;
  }

  /// State initialisation for whatever a reader would not know of the step to come.
  void start_at(std::optional<uint64_t> pc, std::optional<isa::Privilege> privilege) {
    const bool moves = pc && pc != pc_;
    const bool changes = privilege && privilege != privilege_;
    if (!moves && !changes) return;
    Encoder out(options_.widths, bytes_);
    out.op(Op::begin_group);
    out.op(Op::state_initialization);
    if (moves) out.state(State::pc, *(pc_ = pc));
    if (changes) out.state(State::privilege, static_cast<uint8_t>(*(privilege_ = privilege)));
    out.op(Op::end_group);
  }

  /// Writes the waiting group, given what is known of the step after it.
  void close(std::optional<uint64_t> pc, std::optional<isa::Privilege> privilege) {
    if (!waiting_) return;
    const Waiting& step = *waiting_;
    Encoder out(options_.widths, bytes_);
    out.op(Op::begin_group);
    pc_ = step.next_pc ? step.next_pc : pc;
    const bool follows = step.pc && step.bits && !step.trap &&
                         pc_ == ((*step.pc + step.length) & low_mask(options_.widths.xlen));
    if (options_.incremental && follows) {
      out.op(Op::increment_pc);
    } else if (pc_) {
      out.state(State::pc, *pc_);
    }
    if (step.bits) out.instruction(*step.bits, step.length);

    if (step.trap_level) privilege = step.trap_level;
    const bool changes_level = step.trap || step.returns;
    if (privilege && (changes_level || privilege != privilege_)) {
      out.state(State::privilege, static_cast<uint8_t>(*privilege));
    }
    if (privilege || changes_level) privilege_ = privilege;
    bytes_ += body_;
    if (step.trap && !step.trap_level) invent_trap_writes(out, step, *step.trap);
    out.op(Op::end_group);
    bytes_ += later_;
    body_.clear();
    later_.clear();
    waiting_.reset();
  }

  void invent_trap_writes(Encoder& out, const Waiting& step, const trace::Trap& trap) {
    warn_of_trap_(
        "bluespec shows a trap only by its CSR writes; those of the EPC, cause and tval are made "
        "from the trap, for M mode unless the handler runs in S mode");
    const unsigned level = privilege_ == isa::Privilege::supervisor ? 0x100 : 0x300;
    const auto put = [&](unsigned csr, std::optional<uint64_t> value) {
      if (!value) return;
      out.full_register(level | csr, *value);
      shadow_.set(level | csr, {});  // later groups may have been encoded already
    };
    const uint64_t mark = trap.interrupt ? uint64_t{1} << (options_.widths.xlen - 1) : 0;
    put(cause_csr, trap.cause ? std::optional(*trap.cause | mark) : std::nullopt);
    put(epc_csr, step.pc);
    put(tval_csr, trap.tval);
  }

  void take_change(const trace::StateChange& change) {
    if (change.cause == trace::StateChange::Cause::net) return;
    const bool resets = change.cause == trace::StateChange::Cause::reset;
    trace::StateChange implied{.writes = change.writes};
    if (!resets) apply_debug_writes(implied);
    const std::optional<isa::Privilege> privilege = two_bit(change.privilege);
    const bool after_trap = waiting_ && waiting_->trap && !waiting_->trap_level;
    if (resets || change.pc || privilege || implied.pc || implied.privilege) close({}, {});
    if (resets) {
      shadow_.forget();
      pc_.reset();
      privilege_ = isa::Privilege::machine;
    }

    Encoder out(options_.widths, waiting_ ? later_ : bytes_);
    out.op(Op::begin_group);
    out.op(resets ? Op::hart_reset : Op::state_initialization);
    if (change.pc && change.pc != implied.pc) out.state(State::pc, *change.pc);
    if (privilege && privilege != implied.privilege) {
      out.state(State::privilege, static_cast<uint8_t>(*privilege));
    }
    for (const trace::Register& write : change.writes) {
      write_register(out, write, options_.incremental && !after_trap && !resets);
    }
    for (const trace::Access& access : change.accesses) write_transaction(out, access);
    write_attributes(out, change.attributes);
    out.op(Op::end_group);
    if (change.pc || implied.pc) pc_ = change.pc ? change.pc : implied.pc;
    if (privilege || implied.privilege) privilege_ = privilege ? privilege : implied.privilege;
  }

  void take_access(const trace::Access& access) {
    std::string& bytes = waiting_ ? later_ : bytes_;
    const size_t before = bytes.size();
    Encoder out(options_.widths, bytes);
    out.op(Op::begin_group);
    if (!write_transaction(out, access)) return bytes.resize(before);
    out.op(Op::end_group);
  }

  void leave_out() {
    warn_of_value_("bluespec has no place for a value that is partly unknown; each is left out");
  }

  void write_registers(Encoder& out, std::span<const trace::Register> writes, bool csrs) {
    for (const trace::Register& write : writes) {
      if ((write.file == trace::RegisterFile::csr) == csrs) {
        write_register(out, write, options_.incremental);
      }
    }
  }

  void write_register(Encoder& out, const trace::Register& write, bool incremental) {
    const unsigned count = write.file == trace::RegisterFile::csr ? first_x_address : 32;
    if (write.file == trace::RegisterFile::v || write.index >= count) return;
    const unsigned address = address_of(write);
    if (!is_known(write.value) || !write.upper.empty()) {
      shadow_.set(address, {});
      return leave_out();
    }
    out.any_register(address, write.value.bits, incremental ? shadow_[address] : trace::Value{});
    shadow_.set(address, write.value);
  }

  static void write_attributes(Encoder& out, std::span<const trace::Attribute> attributes) {
    for (const auto& [name, state] : {std::pair(mtime_attribute, State::mtime),
                                      std::pair(pc_paddr_attribute, State::pc_physical_address)}) {
      if (const auto value = attribute_of(attributes, name)) out.state(state, *value);
    }
  }

  static std::optional<uint64_t> attribute_of(std::span<const trace::Attribute> attributes,
                                              std::string_view name) {
    for (const trace::Attribute& attribute : attributes) {
      if (attribute.name == name && is_known(attribute.value)) return attribute.value.bits;
    }
    return std::nullopt;
  }

  /// The instruction's own view has room for one access, so several go as bus transactions.
  void write_accesses(Encoder& out, const trace::Step& step, const isa::Instruction* instruction,
                      std::optional<uint64_t> rs2) {
    const std::span<const trace::Access> all = step.accesses;
    if (all.empty() || trace::is_csr(all.back().type)) return;
    const MemoryUse use = instruction != nullptr ? memory_use(*instruction) : MemoryUse{};
    const bool amo = use.size != 0 && use.op >= MemoryOp::first_amo;
    if (all.size() > (amo ? 2 : 1)) {
      for (const trace::Access& access : all) write_transaction(out, access);
      return;
    }

    const trace::Access& access = all.back();
    const unsigned size = access.size != 0 ? access.size : use.size;
    const auto known = [&](const trace::Value& value) {
      if (!value.is_absent() && !is_known(value, size)) leave_out();
      return !value.is_absent() && is_known(value, size) ? std::optional(value.bits) : std::nullopt;
    };
    std::optional<uint64_t> data;
    if (amo && options_.amo_data == AmoData::operand) {
      data = trace::is_atomic(access.type) && !access.operand.is_absent() ? known(access.operand)
                                                                          : rs2;
    } else if (access.type == trace::AccessType::load) {
      data = attribute_of(step.attributes, store_data_attribute);
    } else if (!trace::is_atomic(access.type)) {
      data = known(access.data);
    }
    if (data && std::has_single_bit(size)) out.store_data(*data, size);
    const bool implied = access.address == access.physical_address && !shadow_.translates();
    if (access.address && !implied) out.state(State::effective_address, *access.address);
    if (access.physical_address) out.state(State::physical_address, *access.physical_address);
  }

  /// False if the access lacks what a request needs.
  bool write_transaction(Encoder& out, const trace::Access& access) {
    if (trace::is_csr(access.type) || access.part == trace::Access::Part::response) return false;
    const bool failed_sc = access.type == trace::AccessType::failed_store;
    const auto* type = std::find(memory_op_types.begin(), memory_op_types.end(), access.type);
    const auto op =
        failed_sc ? MemoryOp::sc : static_cast<MemoryOp>(type - memory_op_types.begin());
    const trace::Value& sent = trace::is_atomic(access.type) ? access.operand : access.data;
    const std::optional<uint64_t> address =
        access.physical_address ? access.physical_address : access.address;
    if (!address || !std::has_single_bit(access.size) ||
        (request_has_data(op) && !is_known(sent, access.size))) {
      leave_out();
      return false;
    }
    out.request(*address, op, access.size, sent.bits);
    const bool failed = access.error || failed_sc;
    if (failed || (response_has_data(op) && is_known(access.data, access.size))) {
      out.response(op, access.size, failed, access.data.bits);
    }
    return true;
  }

  ByteSink& output_;
  WriteOptions options_;
  WarnOnce warn_of_gap_;
  WarnOnce warn_of_value_;
  WarnOnce warn_of_trap_;
  WarnOnce warn_of_privilege_;
  trace::InstructionFinder instructions_;
  std::optional<uint32_t> hart_;

  // What a reader knows.
  Shadow shadow_;
  std::optional<uint64_t> pc_;
  std::optional<isa::Privilege> privilege_;

  std::string bytes_;
  std::optional<Waiting> waiting_;
  std::string body_;   // of the waiting group
  std::string later_;  // whole groups that follow it
};

}  // namespace

std::unique_ptr<trace::Sink> make_writer(ByteSink& output, const WriteOptions& options,
                                         const Warn& warn) {
  return std::make_unique<trace::Stepper>(std::make_unique<GroupWriter>(output, options, warn));
}

}  // namespace hartline::bluespec
