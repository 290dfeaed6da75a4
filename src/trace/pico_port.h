// PicoRV32's 36-bit trace port, word by word: from its words and the program to steps. It is here
// because two formats hold these words, a text file and a waveform.
#pragma once

#include <memory>

#include "program/address_space.h"
#include "trace/description.h"
#include "trace/sink.h"

namespace hartline::trace {

struct Messages;

/// One value of `trace_data` while `trace_valid` is high.
struct PicoWord {
  static constexpr uint64_t branch = uint64_t{1} << 32;
  static constexpr uint64_t address = uint64_t{2} << 32;
  static constexpr uint64_t in_handler = uint64_t{8} << 32;

  Value data = {};  ///< Bits above the 36th are ignored.
  uint64_t line = 0;
  uint64_t offset = 0;
  std::optional<uint64_t> time = {};
};

/// The core's parameters PROGADDR_RESET and PROGADDR_IRQ.
struct PicoAddresses {
  uint64_t reset_pc = 0;
  uint64_t irq_pc = 0x10;
};

/// What an instruction means to the port.
enum class PicoKind : uint8_t {
  result,  ///< Its word is what it writes to rd.
  load,
  store,
  branch,
  jump,
  setq,
  retirq,
  waitirq,  ///< It has no word.
  other,    ///< Its word means nothing: a fence, or one that the core takes as illegal.
};

PicoKind pico_kind(const isa::Instruction& instruction);

/// The attribute that holds a word which no other field of its step can.
constexpr std::string_view pico_word_attribute = "trace_data";

/// Whether a branch to the next instruction was taken.
constexpr std::string_view pico_taken_attribute = "taken";

constexpr Description pico_description = {.fields = has_instruction | has_next_pc | has_interrupts |
                                                    has_trapping_pcs | has_x_writes | access_fields,
                                          .xlen = 32,
                                          .harts = 1};

/// Each entry to the handler is an interrupt with no cause, even after `ebreak` or an illegal
/// instruction, which the core retires. A link register and the result of `waitirq` are writes
/// whose value is absent. A step may come some words late, since only the handler shows whether a
/// `waitirq` ran before it.
class PicoPort {
 public:
  /// All of these must outlast the port. `space` holds RV32 code.
  PicoPort(const program::AddressSpace& space, PicoAddresses addresses, Sink& sink,
           const Messages& messages);
  ~PicoPort();

  void take(const PicoWord& word);

  /// Words are missing here. The gap goes to the sink and the messages, and steps resume after the
  /// next branch.
  void lose(const Gap& gap);

  /// The core starts again from its reset address.
  void reset();

  /// After the last word. Does not finish the sink.
  void finish();

 private:
  class Walk;
  std::unique_ptr<Walk> walk_;
};

}  // namespace hartline::trace
