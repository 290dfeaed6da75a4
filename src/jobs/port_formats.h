// The registry's way into the formats of cores' trace ports, and those that scripts write.
#pragma once

#include "jobs/registry.h"

namespace hartline::bluespec {
struct ReadOptions;
}  // namespace hartline::bluespec

namespace hartline::trace {
struct PicoAddresses;
}  // namespace hartline::trace

namespace hartline::jobs {

std::unique_ptr<Reader> open_picorv32(Input& input, const TraceOptions& options,
                                      Reporter& reporter);
std::unique_ptr<Reader> open_bluespec(Input& input, const TraceOptions& options,
                                      Reporter& reporter);
std::unique_ptr<Reader> open_jsonl(Input& input, const TraceOptions& options, Reporter& reporter);
std::unique_ptr<Reader> open_pcs(Input& input, const TraceOptions& options, Reporter& reporter);

std::unique_ptr<trace::Sink> create_picorv32(const Destination& to);
std::unique_ptr<trace::Sink> create_bluespec(const Destination& to);
std::unique_ptr<trace::Sink> create_jsonl(const Destination& to);

void list_bluespec_groups(Input& input, const TraceOptions& options, const OutputOptions& output,
                          Output& file, Reporter& reporter);

/// Writes the programs of `options` as a Bluespec trace that loads them into memory.
void write_bluespec_loader(const TraceOptions& options, const OutputOptions& output, Output& file,
                           Reporter& reporter);

/// For a stream that cannot be looked at beforehand. What is not stated is the usual.
bluespec::ReadOptions bluespec_options(const TraceOptions& options,
                                       const program::Program& program);

/// From `--set reset-pc` and `irq-pc`, the core, or else the ELF file and the core's defaults.
trace::PicoAddresses pico_addresses(const TraceOptions& options, const program::Program& program);

}  // namespace hartline::jobs
