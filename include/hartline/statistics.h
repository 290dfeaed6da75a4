// What a trace holds, in numbers.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace hartline {

struct Count {
  std::string name;
  uint64_t count = 0;

  bool operator==(const Count&) const = default;
};

/// What a trace comes to as E-Trace under some settings.
struct EncodingTrial {
  std::string settings;  ///< "KEY=VALUE KEY=VALUE"; empty for the baseline.
  uint64_t bytes = 0;
  uint64_t packets = 0;

  bool operator==(const EncodingTrial&) const = default;
};

/// Each list of counts is sorted by count, the greatest first, and has no entry of zero.
struct Statistics {
  /// Those that retired, and each `ecall` and `ebreak` that trapped.
  uint64_t instructions = 0;
  uint64_t compressed = 0;  ///< Of the instructions.
  uint64_t traps = 0;
  uint64_t interrupts = 0;  ///< Of the traps.
  uint64_t gaps = 0;
  uint64_t faults = 0;  ///< Of the gaps, those that mean that the trace is wrong.
  /// Loops whose turns the trace cannot count, and which `instructions` therefore leaves out.
  uint64_t idle_loops = 0;
  uint64_t bytes = 0;  ///< Of the trace, after decompression.

  std::vector<Count> privileges;  ///< Instructions by privilege.
  std::vector<Count> groups;      ///< Instructions by kind: "load", "branch" and so on.
  std::vector<Count> mnemonics;   ///< A compressed instruction counts as its expansion.
  std::vector<Count> causes;      ///< Traps by name.
  std::vector<Count> packets;     ///< By kind.

  std::vector<Count> accesses;       ///< Data accesses by type.
  uint64_t unattached_accesses = 0;  ///< Of those, the ones that no instruction can be named for.
  std::vector<EncodingTrial> sweep;  ///< Only from `sweep`.
  std::string shard;                 ///< Which part of which file was counted; empty for the whole.

  bool operator==(const Statistics&) const = default;
};

/// As `hartline stats` prints them, without and with `--json`.
std::string to_text(const Statistics& statistics);
std::string to_json(const Statistics& statistics);

}  // namespace hartline
