// An E-Trace encoder that is fed its ingress port one clock cycle at a time, as a golden model for
// one in hardware. Signals have the names of chapter 4 of the specification. Set them by name,
// since later releases add more.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "hartline/jobs.h"

namespace hartline::etrace {

/// How a block of instructions ends.
enum class Itype : uint8_t {
  none = 0,
  exception = 1,
  interrupt = 2,
  trap_return = 3,
  nontaken_branch = 4,
  taken_branch = 5,
  uninferable = 6,  ///< Any uninferable jump, where `itype` has 3 bits.
  uninferable_call = 8,
  inferable_call = 9,
  uninferable_jump = 10,
  inferable_jump = 11,
  coroutine_swap = 12,
  function_return = 13,
  other_uninferable = 14,
  other_inferable = 15,
};

/// How a change of `context` is to be reported.
enum class Ctype : uint8_t { unreported, imprecise, precise, discontinuity };

/// Consecutive instructions that retired in one cycle, or a trap, or the one and then the other.
struct IngressBlock {
  uint64_t iaddr = 0;
  uint32_t iretire = 0;  ///< Half-words; or if `retires_p` is 1, instructions.
  Itype itype = Itype::none;
  uint8_t ilastsize = 1;  ///< The last instruction has 2^ilastsize half-words.
  bool sijump = false;
  bool notify = false;  ///< The block's bit of `trigger`.
};

/// One group of the data trace signals.
struct IngressAccess {
  bool dretire = true;  ///< If false, only the response to a split load is valid.
  uint8_t dtype = 0;
  /// 2^dsize bytes. An atomic or CSR access that has two values counts both.
  uint8_t dsize = 0;
  uint8_t dblock = 0;
  uint32_t iaddr_lsbs = 0;
  uint64_t daddr = 0;
  uint64_t data = 0;       ///< Also `sdata`.
  uint64_t data_high = 0;  ///< Bits 127 to 64.

  uint32_t lrid = 0;
  uint32_t lid = 0;
  uint8_t lresp = 0;  ///< 0 for none, 2 if `ldata` is valid, 3 for an error.
  uint64_t ldata = 0;
};

struct IngressCycle {
  std::span<const IngressBlock> blocks = {};  ///< Oldest first; none in an idle cycle.
  std::span<const IngressAccess> accesses = {};
  uint64_t cause = 0;
  uint64_t tval = 0;
  uint64_t context = 0;
  uint64_t time = 0;
  uint32_t impdef = 0;
  uint8_t priv = 3;
  Ctype ctype = Ctype::unreported;
  bool trace_on = false;   ///< `trigger[0]`
  bool trace_off = false;  ///< `trigger[1]`
  bool halted = false;
  bool reset = false;
};

struct EncoderOptions {
  std::vector<std::string> parameter_files = {};  ///< The later wins.
  std::vector<std::string> settings = {};         ///< "KEY=VALUE"; these win over the files.

  /// Needed only for blocks of several instructions, to put a resync on the very instruction that
  /// single retirement would.
  std::vector<ProgramFile> programs = {};

  /// Called for each framed packet, and for padding. The bytes last only for the call.
  std::function<void(std::span<const uint8_t>)> on_bytes = {};
  std::function<void(Severity, const std::string& message)> on_message = {};

  unsigned xlen = 32;  ///< The width of an address, where no parameter or ELF file gives it.
};

struct EncoderTotals {
  uint64_t cycles = 0;
  uint64_t packets = 0;
  uint64_t bytes = 0;
  uint64_t stall_cycles = 0;  ///< For which a full buffer would have held the hart up.
  uint64_t overflows = 0;     ///< Times that it lost trace instead.
  uint64_t faults = 0;        ///< Places where the stream does not say what the hart did.
};

/// An instruction's packets come once the next instruction is known. Throws hartline::Error if the
/// settings, or a cycle's signals, are not valid.
class Encoder {
 public:
  explicit Encoder(const EncoderOptions& options);
  Encoder(Encoder&&) noexcept;
  Encoder& operator=(Encoder&&) noexcept;
  ~Encoder();

  void take(const IngressCycle& cycle);

  /// Ends tracing, changes these "KEY=VALUE" settings, and starts again with a support packet.
  void reconfigure(const std::vector<std::string>& settings);

  /// Ends the trace. No cycle may follow.
  void finish();

  [[nodiscard]] EncoderTotals totals() const;

 private:
  class Model;
  std::unique_ptr<Model> model_;
};

/// Compares an encoder in hardware with `Encoder`, packet by packet and field by field. Either side
/// may be ahead. Padding, timestamps and the choice of sign compression are not compared.
class Scoreboard {
 public:
  explicit Scoreboard(const EncoderOptions& options);
  Scoreboard(Scoreboard&&) noexcept;
  Scoreboard& operator=(Scoreboard&&) noexcept;
  ~Scoreboard();

  /// What both encoders are fed.
  void take(const IngressCycle& cycle);

  /// What the hardware sends, cut anywhere.
  void take_bytes(std::span<const uint8_t> bytes);

  /// Ends the trace. The hardware may still owe its last `outstanding` packets.
  void finish(uint64_t outstanding = 0);

  /// A packet differs; or it is finished, and none was compared.
  [[nodiscard]] bool has_failed() const;

  /// As `hartline diff --packets` prints the result, without and with `--json`.
  [[nodiscard]] std::string text() const;
  [[nodiscard]] std::string json() const;

 private:
  class Board;
  std::unique_ptr<Board> board_;
};

}  // namespace hartline::etrace
