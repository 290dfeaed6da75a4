// The events that every reader yields and every consumer takes. What a trace does not say is
// absent from an event, and never zero.
#pragma once

#include <cstdint>
#include <cstring>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>

#include "isa/names.h"
#include "program/block.h"
#include "trace/access.h"

namespace hartline::trace {

/// Who is running.
struct Scope {
  uint32_t hart = 0;
  std::optional<isa::Privilege> privilege = {};
  std::optional<uint64_t> context = {};

  bool operator==(const Scope&) const = default;
};

/// Instructions that retired, of which only the control flow is known: those of each block in turn.
/// How a path is cut into blocks and batches means nothing.
struct Runs {
  Scope scope = {};
  std::span<const program::Block* const> blocks;
};

struct Trap {
  std::optional<uint64_t> cause = {};  ///< Without the bit that marks an interrupt.
  bool interrupt = false;
  std::optional<uint64_t> tval = {};
};

/// One instruction that retired, or one trap. An interrupt is a step of its own.
struct Step {
  Scope scope = {};
  std::optional<uint64_t> pc = {};  ///< For a trap, the EPC.
  std::optional<isa::Instruction> instruction = {};
  std::optional<Trap> trap = {};
  std::optional<uint64_t> time = {};
  /// Where to look for the symbol at `pc`, if known.
  const program::AddressSpace* space = nullptr;
  uint8_t length = 0;  ///< Of the instruction in bytes, for a format that has it without the bits.
  std::span<const Access> accesses = {};

  std::span<const Register> reads = {};
  std::span<const Register> writes = {};  ///< Never of x0.
  std::optional<uint64_t> next_pc = {};   ///< After a trap, the handler's.
  std::optional<uint64_t> order = {};
  std::optional<bool> debug_mode = {};
  uint8_t slot = 0;  ///< Among the retirements of its hart in one cycle.
  std::span<const Attribute> attributes = {};
  /// Where it is in its file: the line from 1 in a text format, else 0; and the byte offset.
  uint64_t line = 0;
  std::optional<uint64_t> offset = {};
};

/// Sets a step's instruction and length, for a reader's loop. An assignment leaves out the padding,
/// and so makes overlapping stores, which stall the consumer's first load.
inline void set_instruction(Step& step, const isa::Instruction& instruction) {
  if (!step.instruction) step.instruction.emplace();
  std::memcpy(&*step.instruction, &instruction, sizeof instruction);
  step.length = instruction.length;
}

/// Whether a step counts as an instruction: it retired, or it is an `ecall` or `ebreak` that raised
/// its own exception. Cores disagree on whether those two retire, and counts must not.
bool is_executed(const Step& step);

/// "illegal instruction", or just "exception" if the cause is not known.
std::string trap_name(const Trap& trap);

/// The trace states the privilege, context or time from here on. Every event has its own scope, so
/// only a consumer that shows changes needs this one.
struct Status {
  Scope scope = {};
  std::optional<Scope> before = {};  ///< Absent where the trace starts or resumes.
  std::optional<uint64_t> time = {};
};

/// Something that no instruction did.
struct StateChange {
  enum class Cause : uint8_t {
    reset,
    write,  ///< By a debugger, a loader, or the hardware, as to `mip`.
    net,    ///< A signal has a new value: its name and value are the one attribute.
  };

  uint32_t hart = 0;
  Cause cause = Cause::write;
  std::optional<uint64_t> pc = {};
  std::optional<isa::Privilege> privilege = {};
  std::span<const Register> writes = {};
  std::span<const Access> accesses = {};
  std::span<const Attribute> attributes = {};
  uint64_t line = 0;
  std::optional<uint64_t> offset = {};
};

/// What a producer adds, and we only carry.
struct Annotation {
  uint32_t hart = 0;
  std::string_view text;
};

/// The last instruction is in a loop with no branch, which went round an unknown number of times.
struct IdleLoop {
  Scope scope = {};
  uint64_t first = 0;  ///< The loop's lowest address.
  uint64_t instructions = 0;
  const program::AddressSpace* space = nullptr;
};

enum class GapReason : uint8_t {
  stopped,   ///< Tracing was switched off or filtered, and came back.
  lost,      ///< The producer says that it dropped trace.
  damaged,   ///< The bytes make no sense, or do not fit the program.
  no_image,  ///< The path leaves the images that were given.
};

/// Instructions ran, or may have run, that the trace cannot show.
struct Gap {
  uint32_t hart = 0;
  GapReason reason = GapReason::damaged;
  uint64_t offset = 0;  ///< In the file's bytes, after decompression.
  std::string message;
  uint64_t line = 0;       ///< From 1, in a text format; else 0.
  bool data_only = false;  ///< Only accesses are missing, and the path goes on.
};

std::string_view reason_name(GapReason reason);

/// Whether such a gap means that something is wrong with the trace, and not just absent from it.
constexpr bool is_fault(GapReason reason) {
  return reason == GapReason::damaged || reason == GapReason::no_image;
}

/// Spans in an event point into the reader's buffers, and last only until the next event.
/// An `Access` is an event only if no instruction can be named for it.
using Event = std::variant<Runs, Step, Access, Status, StateChange, Annotation, IdleLoop, Gap>;

uint32_t hart_of(const Event& event);

}  // namespace hartline::trace
