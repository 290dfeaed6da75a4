// Where two reports of one step differ, over what both of their formats carry.
#pragma once

#include <map>

#include "trace/description.h"
#include "verify/ignored.h"

namespace hartline::verify {

struct Difference {
  std::string field;
  std::string expected;
  std::string seen;
  uint64_t place = 0;  ///< Of the value seen, if that is not its step's.
};

struct ComparisonRules {
  trace::Description expected;
  trace::Description seen;
  /// Traces of one format have the same habits, so that what one leaves out the other must too.
  bool same_format = false;
  Ignored ignored;

  /// Whether both have all these fields, and they are to be compared.
  [[nodiscard]] bool shares(uint32_t fields) const {
    return (expected.fields & seen.fields & ~ignored.fields() & fields) == fields;
  }
};

/// For one hart. It remembers registers, for a format that leaves out writes that change nothing.
class StepComparer {
 public:
  explicit StepComparer(const ComparisonRules& rules) : rules_(rules) {}

  /// Of steps at one pc. With `loose_accesses`, a step may lack its own.
  std::vector<Difference> compare(const trace::Step& expected, const trace::Step& seen,
                                  bool loose_accesses);

  /// For writes that only one trace reports, such as those of an interrupt.
  void note(std::span<const trace::Register> writes);

  /// After steps that were not compared.
  void forget() { values_.clear(); }

 private:
  using Registers = std::span<const trace::Register>;

  void compare_traps(const trace::Step& expected, const trace::Step& seen);
  void compare_reads(Registers expected, Registers seen);
  void compare_writes(const trace::Step& expected, const trace::Step& seen);
  [[nodiscard]] bool may_omit(const trace::Description& format, const trace::Step& step,
                              const trace::Register& write) const;
  [[nodiscard]] bool differ(const trace::Register& a, const trace::Register& b) const;
  void compare_accesses(const trace::Step& expected, const trace::Step& seen);
  void add(std::string field, std::string expected, std::string seen, uint64_t place = 0);

  const ComparisonRules& rules_;
  std::map<std::pair<trace::RegisterFile, uint16_t>, trace::Value> values_;
  std::vector<Difference> found_;
};

}  // namespace hartline::verify
