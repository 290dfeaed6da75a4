// Telling wrong parameters from a damaged trace, by trying others on the start of the stream.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "formats/etrace/parameters.h"
#include "program/program.h"

namespace hartline::etrace {

/// How much of a stream is worth giving to `diagnose`.
constexpr size_t diagnosis_size = size_t{32} << 10;

struct Diagnosis {
  /// Other parameters were found that decode the stream, so there is no point in going on.
  bool certain = false;
  std::string message;
};

/// Nothing if `head` decodes well enough that any fault in it must be the trace's own.
std::optional<Diagnosis> diagnose(std::span<const uint8_t> head, const Parameters& parameters,
                                  const program::Program& program,
                                  std::optional<uint32_t> only_source = {});

}  // namespace hartline::etrace
