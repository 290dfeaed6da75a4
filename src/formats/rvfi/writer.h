// Writes RVFI as CSV, one retirement a row.
#pragma once

#include <memory>
#include <vector>

#include "base/stream.h"
#include "base/warning.h"
#include "trace/rvfi_ports.h"
#include "trace/sink.h"

namespace hartline::rvfi {

struct WriteOptions {
  unsigned xlen = 32;
  uint32_t fields = 0;  ///< Those of the trace. What it lacks gets no column.
  /// The header comes first, so the CSRs must be chosen before any is seen.
  std::vector<uint16_t> csrs = {};
  /// Ports, with "rvfi_", that hold the attributes of the same names.
  std::vector<std::string> attributes = {};
};

/// Those of traps, paging, floating point and debug mode.
std::vector<uint16_t> usual_csrs();

/// Sets the CSRs and attributes to those of a trace that was read from these ports.
void take_columns_of(const trace::RvfiPorts& ports, WriteOptions& options);

std::unique_ptr<trace::Sink> make_writer(ByteSink& output, const WriteOptions& options,
                                         const Warn& warn);

}  // namespace hartline::rvfi
