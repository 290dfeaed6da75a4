#include "formats/bluespec/reader.h"

#include <fmt/core.h>

#include "formats/bluespec/hart_state.h"
#include "formats/bluespec/stream.h"
#include "formats/bluespec/usual_group.h"
#include "isa/decode_cache.h"
#include "trace/text_trace.h"

namespace hartline::bluespec {
namespace {

struct InstructionWithUse : isa::Instruction {
  explicit InstructionWithUse(const isa::Instruction& decoded)
      : isa::Instruction(decoded), use(memory_use(decoded)) {}

  MemoryUse use;
};

/// Gathers a group's items, and makes its events at its end.
class GroupReader : public ItemVisitor {
 public:
  GroupReader(const ReadOptions& options, trace::Sink& sink, const trace::Messages& messages)
      : options_(options),
        sink_(sink),
        messages_(messages),
        instructions_(options.isa),
        xlen_mask_(low_mask(options.widths.xlen)),
        event_(trace::Step{.space = options.space, .offset = 0}),
        step_(std::get<trace::Step>(event_)),
        pc_(options.reset_pc) {}

  void at(uint64_t offset, const uint8_t* /*bytes*/) { offset_ = offset; }

  /// The fast path. It changes nothing that lasts until it has seen a group's end.
  [[gnu::noinline]] const uint8_t* skim(const uint8_t* const first, const uint8_t* end,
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

  void begin() {
    group_offset_ = offset_;
    in_parts_ = false;
  }

  void mark(Op op) { in_parts_ |= op == Op::state_initialization; }

  void instruction(uint32_t bits, unsigned bytes) {
    bits_ = bits;
    length_ = static_cast<uint8_t>(bytes);
  }

  void full_register(unsigned address, uint64_t value) { write(address, trace::Value::of(value)); }

  void incremental_register(Op op, unsigned address, uint8_t operand) {
    const uint64_t mask = low_mask(8 * register_bytes(address, options_.widths));
    trace::Value value = shadow_[address];
    if (op == Op::or_into_register) {
      value = {value.bits | operand, value.known | operand | ~mask};
    } else if (value.known == UINT64_MAX) {
      value.bits = (value.bits + static_cast<uint64_t>(sign_extend(operand, 8))) & mask;
    } else {
      value = {};
    }
    write(address, value);
  }

  void state(State state, uint64_t value) {
    const auto index = static_cast<size_t>(state);
    states_[index] = value;
    places_[index] = offset_;
    if ((holds(state) & holds_store_data) != 0) store_ = state;
  }

  void request(uint64_t address, MemoryOp op, unsigned bytes, uint64_t data) {
    if (in_parts_ && bus_.size() + attributes_.size() >= part_size) end_part();
    if (op == MemoryOp::fetch)
      return attributes_.push_back({"fetch_address", trace::Value::of(address)});
    trace::Access access{.type = memory_op_types.at(static_cast<size_t>(op)),
                         .size = static_cast<uint8_t>(bytes),
                         .address = address,
                         .place = offset_};
    if (request_has_data(op)) {
      (trace::is_atomic(access.type) ? access.operand : access.data) = trace::Value::of(data);
    }
    bus_.push_back(access);
  }

  void response(MemoryOp op, unsigned /*bytes*/, bool failed, uint64_t data) {
    if (op == MemoryOp::fetch) {
      return attributes_.push_back(
          {failed ? "fetch_failed" : "fetch_data", trace::Value::of(failed ? 1 : data)});
    }
    trace::Access& access = bus_.back();
    if (failed && op == MemoryOp::sc) {
      access.type = trace::AccessType::failed_store;
    } else if (failed) {
      access.error = true;
    } else if (response_has_data(op)) {
      access.data = trace::Value::of(data);
    }
  }

  void end(uint32_t held, bool /*implied*/) {
    constexpr uint32_t plain = holds_instruction | holds_increment | holds(State::pc) |
                               holds_register | holds(State::effective_address) | holds_store_data;
    if ((held & ~plain) == 0 && (held & holds_instruction) != 0 && !writes_csr_ && is_settled_) {
      begin_step(held);
      if ((held & (holds(State::effective_address) | holds_store_data)) != 0) add_accesses(held);
      finish_step(held);
    } else {
      end_any(held);
    }
    clear();
    in_parts_ = true;
    group_offset_ = offset_ + 1;
  }

  void damage(const trace::Gap& gap) {
    messages_.on_gap(gap);
    sink_.take(gap);
    scopes_.forget();
    shadow_.forget();
    pc_.reset();
    privilege_.reset();
    is_settled_ = pc_is_assumed_ = false;
    clear();
  }

 private:
  /// State initialisation may be of any length, so it is passed on in parts.
  static constexpr size_t part_size = 4096;

  [[gnu::always_inline]] void write(unsigned address, const trace::Value& value) {
    if (write_count_ == writes_.size()) [[unlikely]]
      make_room();
    if (address == first_x_address) [[unlikely]]
      return write_x0(value);
    shadow_.set(address, value);
    writes_csr_ |= address < first_x_address;
    trace::Register& entry = writes_[write_count_++];
    entry.file = file_at(address);
    entry.index = index_at(address);
    entry.value = value;
    entry.place = offset_;
  }

  [[gnu::noinline]] void write_x0(trace::Value value) {
    if (value.bits != 0) attributes_.push_back({"x0", value});
  }

  [[gnu::noinline]] void make_room() {
    if (in_parts_) return end_part();
    writes_.resize(2 * writes_.size());
  }

  void end_part() {
    emit_change(holds_initialization);
    clear();
  }

  void clear() {
    write_count_ = 0;
    writes_csr_ = false;
    bus_.clear();
    attributes_.clear();
  }

  [[nodiscard]] std::span<const trace::Register> writes() const {
    return {writes_.data(), write_count_};
  }

  [[nodiscard]] std::optional<uint64_t> given(uint32_t held, State state) const {
    if ((held & holds(state)) == 0) return std::nullopt;
    return states_[static_cast<size_t>(state)];
  }

  void copy_given(uint32_t held, State state, std::optional<uint64_t>& to) const {
    to.reset();
    if ((held & holds(state)) != 0) to = states_[static_cast<size_t>(state)];
  }

  [[nodiscard]] std::optional<isa::Privilege> given_privilege(uint32_t held) const {
    const std::optional<uint64_t> number = given(held, State::privilege);
    return number ? std::optional(static_cast<isa::Privilege>(*number)) : std::nullopt;
  }

  void add_attribute(uint32_t held, State state, std::string_view name) {
    if (const auto value = given(held, state))
      attributes_.push_back({name, trace::Value::of(*value)});
  }

  [[gnu::noinline]] void end_any(uint32_t held) {
    add_attribute(held, State::mtime, mtime_attribute);
    add_attribute(held, State::pc_physical_address, pc_paddr_attribute);
    const bool executes = (held & holds_instruction) != 0;
    if ((held & holds_reset) != 0) {
      pc_ = options_.reset_pc;
      privilege_ = isa::Privilege::machine;
      pc_is_assumed_ = true;
      is_settled_ = false;
      shadow_.forget();
      if (!executes) return emit_change(held);
      sink_.take(
          trace::StateChange{.cause = trace::StateChange::Cause::reset, .offset = group_offset_});
    }
    std::optional<TrapSigns> signs;
    if ((held & holds_initialization) == 0) {
      signs = trap_signs(writes(), executes ? &instructions_.decode(bits_) : nullptr,
                         options_.widths.xlen);
    }
    if (executes || signs) return emit_any_step(held, signs);
    if (held == holds_request && attributes_.empty()) {
      for (const trace::Access& access : bus_) sink_.take(access);
    } else if (held != 0) {
      emit_change(held);
    }
  }

  void emit_change(uint32_t held) {
    add_attribute(held, State::effective_address, "eaddr");
    add_attribute(held, State::physical_address, "paddr");
    add_attribute(held, store_, store_data_attribute);
    const bool resets = (held & holds_reset) != 0;
    trace::StateChange change{
        .cause = resets ? trace::StateChange::Cause::reset : trace::StateChange::Cause::write,
        .pc = given(held, State::pc),
        .privilege = given_privilege(held),
        .writes = writes(),
        .accesses = bus_,
        .attributes = attributes_,
        .offset = group_offset_};
    if (resets) {
      for (const trace::Register& entry : writes()) shadow_.set(address_of(entry), entry.value);
    } else {
      apply_debug_writes(change);
    }
    if (change.pc) {
      pc_ = change.pc;
      pc_is_assumed_ = false;
    }
    if (change.privilege) privilege_ = change.privilege;
    is_settled_ = false;
    sink_.take(change);
  }

  void emit_any_step(uint32_t held, const std::optional<TrapSigns>& signs) {
    if ((held & holds_instruction) != 0) settle_pc(held, signs.has_value());
    if (signs && (!pc_ || pc_is_assumed_) && signs->epc) pc_ = signs->epc;
    pc_is_assumed_ = false;
    step_.scope.privilege = privilege_;
    scopes_.enter(step_.scope, sink_);
    begin_step(held);
    if (signs) step_.trap = signs->trap;
    add_accesses(held);
    finish_step(held);
    step_.trap.reset();

    const bool returns = step_.instruction && step_.instruction->flow == isa::Flow::trap_return;
    if (const auto privilege = given_privilege(held)) {
      privilege_ = privilege;
    } else if (signs) {
      privilege_ = signs->level;
    } else if (returns) {
      privilege_.reset();
    }
    is_settled_ = pc_ && privilege_ == step_.scope.privilege;
  }

  /// For the first instruction, and the first after a gap.
  void settle_pc(uint32_t held, bool traps) {
    const isa::Instruction& instruction = instructions_.decode(bits_);
    if (pc_ && pc_is_assumed_ && options_.space != nullptr) {
      const program::Block* block = options_.space->block_at(*pc_);
      if (block != nullptr && block->front().bits != instruction.bits) {
        messages_.warn(fmt::format(
            "the instruction at byte {} is not the program's at the reset address {:#x}; if the "
            "core starts elsewhere, give --set reset-pc=ADDRESS",
            group_offset_, *pc_));
        pc_.reset();
      }
    }
    const std::optional<uint64_t> next = given(held, State::pc);
    if (pc_ || !next || traps || instruction.opcode == nullptr) return;
    if (instruction.flow == isa::Flow::sequential) {
      pc_ = (*next - length_) & xlen_mask_;
    } else if (instruction.flow == isa::Flow::jump &&
               instruction.opcode->encoding.layout != isa::Layout::i) {
      pc_ = (*next - static_cast<uint64_t>(instruction.imm)) & xlen_mask_;
    }
  }

  [[gnu::always_inline]] void begin_step(uint32_t held) {
    // By parts: a wide copy of what was just stored in narrow ones stalls the processor.
    step_.pc.reset();
    if (pc_) step_.pc = *pc_;
    if ((held & holds_instruction) != 0) {
      trace::set_instruction(step_, instructions_.decode(bits_));
      step_.length = length_;
    } else {
      step_.instruction.reset();
      step_.length = 0;
    }
    step_.writes = writes();
    step_.accesses = {};
    step_.offset = group_offset_;
  }

  [[gnu::always_inline]] void finish_step(uint32_t held) {
    if ((held & holds(State::pc)) != 0) {
      const uint64_t next = states_[static_cast<size_t>(State::pc)];
      step_.next_pc = next;
      pc_ = next;
    } else if (pc_ && (held & holds_increment) != 0) {
      const uint64_t next = (*pc_ + length_) & xlen_mask_;
      step_.next_pc = next;
      pc_ = next;
    } else {
      step_.next_pc.reset();
      infer_next_pc();
    }
    step_.attributes = attributes_;
    sink_.take(event_);
    if (step_.instruction && step_.instruction->flow == isa::Flow::trap_return) [[unlikely]] {
      privilege_.reset();
      is_settled_ = false;
    }
  }

  /// A partial trace may leave the pc out.
  [[gnu::noinline]] void infer_next_pc() {
    const bool follows = pc_ && !step_.trap && step_.instruction;
    if (follows && step_.instruction->flow == isa::Flow::sequential) {
      pc_ = (*pc_ + length_) & xlen_mask_;
    } else if (follows && step_.instruction->flow == isa::Flow::jump) {
      pc_ = isa::target_of(*step_.instruction, *pc_);
    } else {
      pc_.reset();
      is_settled_ = false;
    }
  }

  void add_accesses(uint32_t held) {
    const MemoryUse use = step_.instruction ? instructions_.decode(bits_).use : MemoryUse{};
    constexpr uint32_t own =
        holds(State::effective_address) | holds(State::physical_address) | holds_store_data;
    if ((held & own) == 0) {
      // The bus is all that shows what an instruction did to memory.
      const isa::Opcode* base = step_.instruction ? step_.instruction->base : nullptr;
      if (use.size != 0 || (base != nullptr && (base->group == isa::Group::load ||
                                                base->group == isa::Group::store))) {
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

  [[nodiscard]] bool sc_failed() const {
    const std::span<const trace::Register> all = writes();
    return std::any_of(all.begin(), all.end(), [](const trace::Register& entry) {
      return entry.file == trace::RegisterFile::x && entry.value.bits != 0;
    });
  }

  /// A transaction that is plainly the instruction's adds its response. Others stand alone.
  void merge(const trace::Access& transaction, trace::Access& access) {
    const bool same =
        transaction.type == access.type && transaction.size == access.size &&
        transaction.address == (access.physical_address ? access.physical_address : access.address);
    if (!same) return sink_.take(transaction);
    access.data = transaction.data;
    access.operand = transaction.operand;
    access.error = transaction.error;
  }

  void add_store_data() {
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

  const ReadOptions& options_;
  trace::Sink& sink_;
  const trace::Messages& messages_;
  isa::CacheOf<InstructionWithUse> instructions_;
  uint64_t xlen_mask_;
  trace::Event event_;
  trace::Step& step_;
  trace::ScopeAnnouncer scopes_;

  // The hart.
  Shadow shadow_;
  std::optional<uint64_t> pc_;
  std::optional<isa::Privilege> privilege_;
  bool pc_is_assumed_ = true;
  bool is_settled_ = false;  // the pc is known, and `step_` has the scope, which is announced

  // The group.
  uint64_t offset_ = 0;
  uint64_t group_offset_ = 0;
  bool in_parts_ = true;
  uint32_t bits_ = 0;
  uint8_t length_ = 0;
  State store_ = State::store8;
  std::array<uint64_t, 11> states_{};  // by identifier
  std::array<uint64_t, 11> places_{};
  std::vector<trace::Register> writes_ = std::vector<trace::Register>(part_size);
  size_t write_count_ = 0;
  bool writes_csr_ = false;
  std::array<trace::Access, 2> own_{};
  std::vector<trace::Access> bus_;
  std::vector<trace::Attribute> attributes_;
};

}  // namespace

uint64_t read(ByteSource& source, const ReadOptions& options, trace::Sink& sink,
              const trace::Messages& messages) {
  GroupReader reader(options, sink, messages);
  const uint64_t size = read_stream(source, options.widths, reader);
  if (size == 0) messages.warn("the trace is empty");
  return size;
}

}  // namespace hartline::bluespec
