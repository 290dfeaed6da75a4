// What a verifier needs of a reference model: to read its state, write it, step it and reset it.
// State may be unknown. Where a step then has more than one right outcome, the model asks its
// inputs, so that a verifier can try them all.
#pragma once

#include <array>
#include <cassert>
#include <optional>
#include <span>
#include <string_view>

#include "isa/csr.h"
#include "isa/instruction.h"
#include "model/bits.h"

namespace hartline::model {

/// A register of any kind. On RV32 the upper half of an XLEN-bit one is 0.
using Location = uint16_t;

namespace location {

constexpr Location x0 = 0, f0 = 32, pc = 64;
constexpr Location privilege = 65;    ///< 0, 1 or 3; and 3 in debug mode.
constexpr Location debug_mode = 66;   ///< 0 or 1.
constexpr Location reservation = 67;  ///< The address of the last `lr`, plus 1; or 0.
constexpr Location own = 68;          ///< From here to `csr0`, they mean what a model likes.
constexpr Location csr0 = 128;
constexpr Location count = csr0 + isa::csr::count;

constexpr Location x(unsigned index) {
  return static_cast<Location>(x0 + index);
}
constexpr Location f(unsigned index) {
  return static_cast<Location>(f0 + index);
}
constexpr Location csr(unsigned number) {
  return static_cast<Location>(csr0 + number);
}

}  // namespace location

/// Why a value could not be worked out. Of several, a step gives the last.
enum class Unknown : uint8_t {
  none,
  uninitialised,  ///< Or computed from such a value.
  open,           ///< The ISA leaves it to the core.
  counter,
  pending,  ///< Or another CSR that changes by itself.
  device,
  reservation,
  other_hart,
  unmodelled,
};
constexpr size_t unknown_count = 9;

/// What comes to one step from outside.
struct Inputs {
  enum class Event : uint8_t {
    none,  ///< The next instruction runs.
    interrupt,
    nmi,
    halt_request,
    exception,  ///< Whether or not the instruction would raise it.
  };

  Event event = Event::none;
  bool retires = false;  ///< No exception is raised that need not be.
  bool fresh = false;    ///< Instructions and translations that were remembered are dropped first.
  bool explain = false;  ///< One of the core's settings may be chosen to be otherwise.
  bool instruction_wins = false;  ///< Over memory that is known.
  bool loads_win = false;         ///< The same.
  uint32_t choices =
      0;  ///< The answers to the step's questions in turn, from bit 0. 0 is the usual.
  std::optional<uint64_t> cause = {};  ///< Of the event, or of an unmodelled instruction's trap.
  std::optional<uint32_t> instruction = {};  ///< For memory that is not known.
  std::span<const Bits> loads = {};          ///< The same, for each of the transfers.
};

struct Use {
  Location location;
  Bits bits;
};

struct Change {
  Location location;
  bool assumed;  ///< It was not written: an unknown value was taken to be this.
  Bits before;
  Bits after;
};

/// An access to memory, within one page.
struct Transfer {
  enum class Target : uint8_t {
    ram,
    device,        ///< Nothing is remembered of it.
    untranslated,  ///< The physical address is not known.
    anywhere,      ///< Nor is the virtual one.
  };

  uint64_t address;
  uint64_t physical;
  Bits data;
  Bits before;  ///< Of a store to RAM.
  uint8_t size;
  bool stores;
  Target target;
  bool implicit;   ///< No trace shows it as data: it is a fetch, or part of a translation.
  bool continues;  ///< It is the rest of the one before, on the next page.
};

template <class Item, size_t capacity>
class ShortList {
 public:
  void clear() { size_ = 0; }
  void push_back(const Item& item) {
    assert(size_ < capacity);
    items_[size_++] = item;
  }

  [[nodiscard]] size_t size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] const Item* begin() const { return items_.data(); }
  [[nodiscard]] const Item* end() const { return items_.data() + size_; }
  const Item& operator[](size_t index) const { return items_[index]; }

 private:
  uint32_t size_ = 0;
  std::array<Item, capacity> items_{};
};

/// All that one step did, and enough to undo it.
struct Effects {
  enum class Kind : uint8_t {
    retired,
    unmodelled,  ///< The instruction retired, and what it did is not known.
    exception,   ///< With a breakpoint as its cause if it entered debug mode.
    interrupt,
    halt,  ///< Debug mode was entered, by request or after a single step.
  };

  Kind kind = Kind::retired;
  Unknown unknown = Unknown::none;
  bool is_remote = false;                         ///< Another simulator took it.
  uint8_t choices = 0;                            ///< How many questions were asked.
  const isa::Instruction* instruction = nullptr;  ///< Null if none was fetched.
  Bits pc;
  Bits next_pc;
  ShortList<Use, 32> reads;
  ShortList<Change, 48> changes;
  ShortList<Transfer, 64> transfers;  ///< With a fetch only if its bytes were not known.

  // Of a trap.
  std::optional<uint64_t> cause;
  Bits tval;

  const char* objection = nullptr;  ///< Why the event that was put in cannot happen now.
  const char* setting = nullptr;    ///< The one that was chosen to be otherwise.
};

/// How much is known of a hart's past.
enum class Start : uint8_t {
  reset,
  program,  ///< A boot ROM or a loader has run, and has left translation and triggers off.
  midway,
};

/// One hart, and the memory that it may share with others.
class Model {
 public:
  virtual ~Model() = default;

  /// Neither has side effects, and a write is not made legal first.
  [[nodiscard]] virtual Bits read(Location location) const = 0;
  virtual void write(Location location, const Bits& bits) = 0;

  /// The registers that hold a CSR's bits, since some CSRs are views of others. `Effects` names
  /// only these. Most have one, which is given twice.
  [[nodiscard]] virtual std::array<Location, 2> homes(unsigned csr) const = 0;

  /// Up to eight bytes at a physical address.
  [[nodiscard]] virtual Bits read_memory(uint64_t address, unsigned size) const = 0;
  virtual void write_memory(uint64_t address, unsigned size, const Bits& bits) = 0;

  /// Makes unknown all memory but the program's code and constants.
  virtual void forget_memory() = 0;

  /// One instruction or trap. The result lasts until the next step.
  virtual const Effects& step(const Inputs& inputs) = 0;

  /// To what is known of a hart at such a moment.
  virtual void reset(Start start) = 0;
};

}  // namespace hartline::model
