// One line of JSON, parsed: the keys of every kind of event side by side.
#pragma once

#include <memory>
#include <vector>

#include "trace/description.h"
#include "trace/event.h"

namespace hartline::jsonl {

enum class Kind : uint8_t {
  retire,
  trap,
  access,
  status,
  change,
  annotation,
  idle_loop,
  gap,
  trace
};

/// Its views and spans last until its parser's next line.
struct Record {
  std::optional<Kind> kind = {};
  trace::Scope scope = {};
  std::optional<uint64_t> pc = {};
  std::optional<uint64_t> epc = {};
  std::optional<uint64_t> insn = {};
  std::optional<uint64_t> next_pc = {};
  std::optional<uint64_t> order = {};
  std::optional<uint64_t> time = {};
  std::optional<uint64_t> cause = {};
  std::optional<uint64_t> tval = {};
  std::optional<bool> debug_mode = {};
  bool interrupt = false;
  uint8_t length = 0;
  uint8_t slot = 0;
  std::span<const trace::Register> reads = {};
  std::span<const trace::Register> writes = {};
  std::span<const trace::Access> accesses = {};
  std::span<const trace::Attribute> attributes = {};

  /// The keys of the rarer events.
  struct Rest {
    trace::Access access = {};
    bool has_type = false;
    std::optional<trace::Scope> before = {};
    trace::StateChange::Cause change = trace::StateChange::Cause::write;
    trace::GapReason reason = trace::GapReason::lost;
    std::string_view text = {};  ///< Or a gap's message.
    uint64_t first = 0;
    uint64_t instructions = 0;
    uint64_t line = 0;
    uint64_t offset = 0;
    bool data_only = false;
    trace::Description description = {};
    bool has_fields = false;
  };
  const Rest* rest = nullptr;
};

class RecordParser {
 public:
  RecordParser();
  ~RecordParser();

  /// Null if the line is malformed. A record has its `kind`, from its other keys if need be, unless
  /// it has none of ours.
  const Record* parse(std::string_view line);

  /// "column 12: ...", after a malformed line.
  [[nodiscard]] const std::string& fault() const;

  /// The first key that meant nothing, of all lines so far; or empty.
  [[nodiscard]] const std::string& unknown_key() const;

 private:
  class Keys;
  std::unique_ptr<Keys> keys_;
};

}  // namespace hartline::jsonl
