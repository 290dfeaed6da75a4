// What the readers and writers of simple text formats have in common.
#pragma once

#include <functional>

#include "base/csv_reader.h"
#include "base/text_buffer.h"
#include "trace/sink.h"

namespace hartline::trace {

/// Where a reader's complaints go. Its sink gets each gap as well.
struct Messages {
  Warn warn = {};
  std::function<void(const Gap&)> on_gap = {};
};

/// A gap at the line last taken.
inline Gap gap_at(const LineReader& lines, GapReason reason, std::string message) {
  return {.reason = reason,
          .offset = lines.offset(),
          .message = std::move(message),
          .line = lines.number()};
}

inline Gap malformed_row(const CsvReader& csv) {
  return gap_at(csv.lines(), GapReason::damaged, csv.fault());
}

/// Announces the scope of each step, for a format that states it with every one.
class ScopeAnnouncer {
 public:
  [[gnu::always_inline]] void enter(const Scope& scope, Sink& sink) {
    if (scope != last_) [[unlikely]]
      announce(scope, sink);
  }

  /// At a gap.
  void forget() { last_.reset(); }

 private:
  void announce(const Scope& scope, Sink& sink);

  std::optional<Scope> last_;
};

/// Writes the rows of a CSV file that holds one hart's trace.
class RowWriter {
 public:
  /// `format` is for messages.
  RowWriter(ByteSink& output, std::string_view format, std::string_view header);

  /// Throws if there has been another.
  void require_hart(uint32_t hart) {
    if (hart != hart_) adopt(hart);
  }

  void start_row() { end_ = text_.reserve(row_room_); }

  void decimal(uint64_t value) {
    if (value >= 10) return long_decimal(value);
    *end_++ = static_cast<char>('0' + value);
    *end_++ = ',';
  }

  void hex(uint64_t value, uint64_t high = 0) {
    if (high != 0) end_ = write_hex(end_, high);
    end_ = write_hex(end_, value, high != 0 ? 16 : 1);
    *end_++ = ',';
  }

  void end_row() {
    end_[-1] = '\n';
    text_.advance_to(end_);
    if (text_.size() >= flush_size) flush();
  }

  void flush();

 private:
  static constexpr size_t flush_size = size_t{128} << 10;

  void adopt(uint32_t hart);
  void long_decimal(uint64_t value);

  ByteSink& output_;
  std::string format_;
  size_t row_room_;
  std::optional<uint32_t> hart_;
  TextBuffer text_;
  char* end_ = nullptr;
};

}  // namespace hartline::trace
