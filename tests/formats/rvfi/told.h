// A trace's events as short lines of text, for tests to compare.
#pragma once

#include "hartline/jobs.h"
#include "trace/description.h"
#include "trace/sink.h"

namespace hartline::test {

/// "100 00a00513 x1?5 x10=a load:1000:2=beef >104", with only the parts in `fields`.
std::string tell(const trace::Step& step, uint32_t fields);

constexpr uint32_t usual_fields = trace::trap_fields | trace::has_x_reads | trace::has_x_writes |
                                  trace::access_fields | trace::has_csr_reads |
                                  trace::has_csr_writes;

struct Told {
  std::string format;
  trace::Description description;
  std::vector<std::string> events;  ///< Steps, and gaps as "gap LINE: message".
  std::vector<std::string> messages;
};

Told told_file(const std::string& path, TraceOptions options = {}, uint32_t fields = usual_fields);

/// Only its content can tell its format.
Told told(std::string_view text, TraceOptions options = {}, uint32_t fields = usual_fields);

/// A corpus file by its name without ".zst".
std::string capture(const std::string& name);

/// A corpus file of zero-padded pcs, in the `pcs` format.
std::string unpadded_pcs(const std::string& name);

std::string converted_file(const TraceOptions& trace, OutputOptions output);

}  // namespace hartline::test
