// From the items of each group to events.
#pragma once

#include "formats/bluespec/hart_state.h"
#include "formats/bluespec/items.h"
#include "formats/bluespec/reader.h"
#include "isa/decode_cache.h"
#include "trace/text_trace.h"

namespace hartline::bluespec {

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

  const uint8_t* skim(const uint8_t* first, const uint8_t* end, uint64_t first_offset);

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

  void end_any(uint32_t held);
  void emit_change(uint32_t held);
  void emit_any_step(uint32_t held, const std::optional<TrapSigns>& signs);
  void settle_pc(uint32_t held, bool traps);
  void infer_next_pc();

  void add_accesses(uint32_t held);
  [[nodiscard]] bool sc_failed() const;
  void merge(const trace::Access& transaction, trace::Access& access);
  void add_store_data();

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

}  // namespace hartline::bluespec
