// The events of a log as text, one a line, and random steps to write.
#pragma once

#include <random>
#include <string>
#include <vector>

#include "trace/log_reading.h"

namespace hartline::test {

class Recording final : public trace::Sink {
 public:
  void take(const trace::Event& event) override;

  std::vector<std::string> events;
  std::vector<std::string> warnings;
  std::vector<uint64_t> lines;  ///< Of each step.
};

using LogRead = void (*)(LineReader&, const trace::LogSetup&, trace::Sink&);

Recording recorded(LogRead read, std::string_view text, unsigned xlen);

/// Steps on several harts, with partly unknown and wide values. Each lasts until the next.
class RandomSteps {
 public:
  RandomSteps(unsigned seed, unsigned xlen) : random_(seed), decoder_(isa::Isa::general(xlen)) {}

  trace::Step next();
  uint64_t below(uint64_t bound) { return random_() % bound; }

 private:
  trace::Value value(unsigned width);

  std::mt19937_64 random_;
  isa::Decoder decoder_;
  std::vector<trace::Register> writes_;
  std::vector<trace::Value> upper_;
  std::vector<trace::Access> accesses_;
};

}  // namespace hartline::test
