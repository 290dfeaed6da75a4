// What an instruction's definition is written in terms of: its operands, memory, and the pc.
// Whatever is written after an unknown value was read is itself unknown.
#pragma once

#include <type_traits>

#include "model/hart.h"

namespace hartline::model {

inline Exception illegal_instruction(const isa::Instruction& instruction) {
  return {isa::cause::illegal_instruction, Bits::of(instruction.bits), cores::tval_instruction};
}

/// With `tracked` off, all values are known and no record is kept.
template <class WordType, bool tracked = true>
class Execution {
 public:
  using Word = WordType;
  static constexpr unsigned xlen = 8 * sizeof(Word);

  Execution(Hart& running, const Decoded& decoded)
      : hart(running),
        state(running.state),
        instruction(decoded.instruction),
        next(static_cast<Word>(decoded.next)),
        decoded_(decoded) {}

  [[nodiscard]] Word pc() const { return static_cast<Word>(decoded_.pc); }
  [[nodiscard]] Word imm() const { return static_cast<Word>(instruction.imm); }

  Word rs1() { return static_cast<Word>(value_of(x(instruction.rs1))); }
  Word rs2() { return static_cast<Word>(value_of(x(instruction.rs2))); }

  /// Takes any integer, and extends or cuts it as its type says.
  template <class Integer>
  void rd(Integer value) {
    set_x(instruction.rd, result(static_cast<Word>(value), xlen));
  }

  /// These leave it to the caller what an unknown bit leads to.
  Bits x(unsigned index) { return operand(location::x(index)); }

  Bits operand(Location location) {
    if constexpr (tracked) return state.use(location);
    return Bits::of(state[location].value);
  }

  void set_x(unsigned index, const Bits& bits) {
    if constexpr (tracked) {
      if (index != 0) state.set(location::x(index), bits);
    } else {
      state[location::x(index)].value = bits.value;
      state[location::x0].value = 0;
    }
  }

  uint64_t value_of(const Bits& bits) {
    if constexpr (tracked) doubt_ |= ~bits.known;
    return bits.value;
  }

  [[nodiscard]] bool in_doubt() const { return tracked && doubt_ != 0; }

  Bits result(uint64_t value, unsigned width) {
    if (!in_doubt()) [[likely]]
      return Bits::of(value);
    state.note(Unknown::uninitialised);
    return Bits::unknown(width);
  }

  /// `base` + `offset`.
  static Bits plus(const Bits& base, Word offset) {
    return {static_cast<Word>(base.value + offset), base.is_known() ? base.known : ~low_mask(xlen)};
  }

  Bits address() { return plus(x(instruction.rs1), imm()); }

  template <unsigned size>
  Bits read_memory(const Bits& address) {
    const Mmu::CachedPage* page = hart.mmu.cached(Intent::load, address.value, size);
    if (page != nullptr && address.is_known()) [[likely]] {
      const uint8_t* bytes = page->bytes + address.value % page_size;
      Bits bits = Bits::of(0);
      std::memcpy(&bits.value, bytes, size);
      if constexpr (!tracked) return bits;
      if (state.design.tracks_unknowns) std::memcpy(&bits.known, bytes + page_size, size);
      if (bits.is_known() && (state.inputs == nullptr || !state.inputs->loads_win)) [[likely]] {
        record(*page, address.value, size, false, bits, bits);
        return bits;
      }
    }
    return hart.mmu.load(address, size);
  }

  template <unsigned size>
  void write_memory(const Bits& address, const Bits& data) {
    const Mmu::CachedPage* page = hart.mmu.cached(Intent::store, address.value, size);
    uint8_t* bytes = page != nullptr ? page->bytes + address.value % page_size : nullptr;
    if (bytes == nullptr || !address.is_known() || hart.mmu.memory().is_in_mailbox(bytes))
        [[unlikely]] {
      return hart.mmu.store(address, size, data);
    }
    if constexpr (tracked) {
      Bits before = Bits::of(0);
      std::memcpy(&before.value, bytes, size);
      if (state.design.tracks_unknowns) {
        std::memcpy(&before.known, bytes + page_size, size);
        std::memcpy(bytes + page_size, &data.known, size);
      }
      record(*page, address.value, size, true, data & low_mask(8 * size), before);
    }
    std::memcpy(bytes, &data.value, size);
  }

  /// The target may be misaligned, and that is this instruction's exception.
  void jump(const Bits& target) {
    if ((target.ones() & 2) != 0 && (state[location::features].ones() & has_zca) == 0)
        [[unlikely]] {
      if (!state.passes(location::features, has_zca)) throw misaligned_fault(Intent::fetch, target);
    }
    go_to(target);
  }

  void go_to(const Bits& target) {
    next = static_cast<Word>(target.value);
    if constexpr (tracked) state.effects.next_pc.known = target.known;
  }

  void branch_if(bool condition) {
    if (in_doubt()) [[unlikely]]
      condition = state.choose(Unknown::uninitialised);
    if (condition) jump(Bits::of(static_cast<Word>(pc() + imm())));
  }

  void require(bool legal) const {
    if (!legal) throw illegal_instruction(instruction);
  }

  Hart& hart;
  State& state;
  const isa::Instruction& instruction;
  Word next;

 private:
  void record(const Mmu::CachedPage& page, uint64_t address, uint8_t size, bool stores,
              const Bits& data, const Bits& before) {
    if (state.inputs == nullptr) return;
    state.effects.transfers.push_back({address, page.physical + address % page_size, data, before,
                                       size, stores, Transfer::Target::ram, false, false});
  }

  const Decoded& decoded_;
  uint64_t doubt_ = 0;
};

/// What is at rs1 + imm.
template <class Integer, class E>
Integer loaded(E& e) {
  return static_cast<Integer>(e.value_of(e.template read_memory<sizeof(Integer)>(e.address())));
}

/// Stores rs2 at rs1 + imm.
template <class Integer, class E>
void store_rs2(E& e) {
  const Bits address = e.address();
  e.template write_memory<sizeof(Integer)>(address, e.x(e.instruction.rs2));
}

template <class Word>
constexpr std::make_signed_t<Word> as_signed(Word value) {
  return static_cast<std::make_signed_t<Word>>(value);
}

/// The lowest 32 bits, which `rd` then sign-extends.
template <class Integer>
constexpr int32_t low_word(Integer value) {
  return static_cast<int32_t>(value);
}

/// Defines instructions by lambdas that take an Execution. Those of a `fast` definer are compiled
/// a second time, without tracking.
template <class Word, bool fast = false>
class Definer {
 public:
  explicit Definer(Semantics& semantics) : semantics_(semantics) {}

  template <class Body>
  void operator()(std::string_view name, Body /*body*/) const {
    if constexpr (fast) {
      semantics_.define(name, {carry_out_inline<Body, true>, carry_out_inline<Body, false>});
    } else {
      semantics_.define(name, {carry_out<Body, true>, carry_out<Body, true>});
    }
  }

 private:
  template <class Body, bool tracked>
  static uint64_t carry_out(Hart& hart, const Decoded& decoded) {
    Execution<Word, tracked> execution(hart, decoded);
    Body{}(execution);
    return execution.next;
  }

  /// What is slow among its callees is marked `noinline`.
  template <class Body, bool tracked>
  [[gnu::flatten]] static uint64_t carry_out_inline(Hart& hart, const Decoded& decoded) {
    return carry_out<Body, tracked>(hart, decoded);
  }

  Semantics& semantics_;
};

}  // namespace hartline::model
