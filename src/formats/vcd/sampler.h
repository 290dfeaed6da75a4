// Follows the value changes of a waveform, and stops at each rising edge of the clock at which a
// port is valid. The signals then hold what a flip-flop would take: their values before the edge's
// time, in whatever order the changes at that time are written.
#pragma once

#include <unordered_map>

#include "formats/vcd/declarations.h"
#include "trace/event.h"
#include "trace/rvfi_signal.h"

namespace hartline::vcd {

class Sampler {
 public:
  enum class Stop : uint8_t { edge, gap, end };

  /// `words` is past the header. `valid` is among the signals that `watch` will be given.
  Sampler(Words& words, const Variable& clock, const trace::Signal& valid);

  /// `signal` has its whole `width` by now, and is unknown until its first change.
  void watch(const Variable& variable, trace::Signal& signal);

  Stop next();

  [[nodiscard]] uint64_t time() const { return time_; }
  /// After a stop at one.
  [[nodiscard]] const trace::Gap& gap() const { return gap_; }

 private:
  /// Several variables may share a code, so each code has a chain of these.
  struct Target {
    trace::Signal* signal = nullptr;  // null for the clock
    unsigned offset = 0;
    unsigned width = 0;
    bool is_whole = false;
    uint32_t next = 0;
    uint32_t held_at = 0;  // its place in `held_`, if it is there
  };

  struct Change {
    uint32_t target = 0;
    trace::Signal value;
  };

  void add_target(const std::string& code, Target target);
  [[nodiscard]] uint32_t find(std::string_view code) const;
  [[nodiscard]] uint32_t find_long(std::string_view code) const;
  bool take_plain_lines();
  void take_word(std::string_view word);
  void take_command(std::string_view word);
  void take_value(std::string_view digits, std::string_view code, size_t column);
  void change(uint32_t first, uint64_t bits);
  void change(uint32_t first, const trace::Signal& value);
  void hold(uint32_t target, const trace::Signal& value);
  void change_clock(char level);
  static void store(const Target& target, const trace::Signal& value);
  void release_held();
  void start_time(uint64_t time);
  void stop_at_gap(trace::GapReason reason, std::string message);

  Words& words_;
  const trace::Signal& valid_;
  std::vector<Target> targets_;          // the first is unused, so that 0 means none
  std::vector<uint32_t> by_short_code_;  // of one or two characters
  std::vector<bool> long_code_hashes_;   // to pass quickly over the many that are not watched
  std::unordered_map<std::string, uint32_t> by_long_code_;

  uint64_t time_ = 0;
  char clock_ = 'x';
  bool started_ = false;  // the port has been valid
  bool dumping_ = true;
  /// The port was valid when this time began, so changes are held back until an edge or its end.
  bool armed_ = false;
  std::vector<Change> held_;
  size_t held_count_ = 0;
  trace::Signal scratch_;
  std::optional<Stop> stop_;
  trace::Gap gap_;
};

}  // namespace hartline::vcd
