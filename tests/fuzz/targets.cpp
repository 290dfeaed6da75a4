#include "fuzz/targets.h"

#include <sys/mman.h>

#include "base/file_descriptor.h"
#include "formats/etrace/decode/reader.h"
#include "hartline/jobs.h"
#include "jobs/etrace_input.h"
#include "jobs/regress/manifest.h"
#include "model/gdb/link.h"
#include "program/line_program.h"
#include "trace/selector.h"
#include "views/calls/call_tracker.h"

namespace hartline::test {
namespace {

std::string example(std::string_view name) {
  return HARTLINE_SOURCE_DIR "/examples/" + std::string(name);
}

/// A few bytes of a trace can stand for billions of steps.
TraceOptions short_trace(const std::string& path, std::string_view format,
                         std::string_view program) {
  TraceOptions trace{.path = path, .format = std::string(format), .threads = 1};
  if (!program.empty()) trace.programs = {{.path = example(program)}};
  if (format.starts_with("etrace")) trace.end_step = 5000;
  return trace;
}

/// An input's length chooses what is done with it, so that a seed needs no header.
void consume(const TraceOptions& trace, size_t choice) {
  const OutputOptions nowhere{.path = "/dev/null"};
  constexpr auto formats =
      std::to_array({"jsonl", "listing", "rvvi", "etrace", "bluespec", "spike", "rvfi"});
  switch (choice % 32) {
    case 0: verify_trace(trace, {.max_errors = 2}, nowhere); break;
    case 1: write_report(trace, {}, nowhere); break;
    case 2: write_coverage({trace}, {}, nowhere); break;
    case 3:
    case 4:
      convert(trace, {.path = nowhere.path, .format = formats.at(choice / 32 % formats.size())});
      break;
    default: count(trace);
  }
}

TraceOptions with_every_mode(TraceOptions trace) {
  trace.parameter_files = {example("rv32.toml")};
  trace.settings = {"call_counter_size_p=3", "bpred_size_p=4", "cache_size_p=3", "f0s_width_p=1"};
  trace.framing = "reference";
  return trace;
}

/// Into call stacks. The whole job is slow to start, and so has only a few inputs.
void feed_decoder(const std::string& path, std::span<const uint8_t> input) {
  const TraceOptions trace = with_every_mode(short_trace(path, "etrace", "jumps32.elf"));
  if (input.size() % 512 == 7) return consume(trace, input.size() / 512);
  static const jobs::EtraceSetup setup = [&] {
    Input nothing("/dev/null");
    return jobs::set_up_etrace(nothing, trace, jobs::Reporter(trace, ""));
  }();
  views::CallTracker tracker({});
  trace::Selector selector({.end = 20'000}, tracker);
  MemorySource bytes(input);
  try {
    etrace::read(bytes, setup.parameters, *setup.program, selector);
  } catch (const trace::Selector::Complete&) {
  }
  tracker.finish();
}

void feed_packets(const std::string& path, size_t choice) {
  constexpr auto framings = std::to_array({"reference", "encap", "siemens", "atb"});
  TraceOptions trace = with_every_mode({.path = path, .format = "etrace"});
  trace.framing = framings.at(choice % framings.size());
  // With no program, this decodes data trace.
  choice / 4 % 2 == 0 ? list_packets(trace, {.path = "/dev/null"})
                      : write_statistics(trace, {.path = "/dev/null"});
}

void feed_gdb(std::span<const uint8_t> input) {
  class Silence final : public ByteSink {
    void write(std::string_view /*bytes*/) override {}
  } silence;
  MemorySource replies(input);
  model::gdb::Link link(replies, silence, "peer");
  for (;;) link.ask("g");
}

void feed_file(std::string_view target, const std::string& path, std::span<const uint8_t> input) {
  TraceOptions sample = short_trace(example("jumps32.pcs.zst"), "pcs", "jumps32.elf");
  sample.end_step = 20;
  if (target == "decoder") {
    feed_decoder(path, input);
  } else if (target == "packets") {
    feed_packets(path, input.size());
  } else if (target == "manifest") {
    // A pattern of several parts could walk the whole disk.
    if (std::count(input.begin(), input.end(), '/') < 3 &&
        std::search_n(input.begin(), input.end(), 2, '*') == input.end())
      jobs::load_manifest(path);
  } else if (target == "sums") {
    merge({path}, {}, {.path = "/dev/null"});
  } else if (target == "parameters") {
    sample.parameter_files = {path};
    convert(sample, {.path = "/dev/null", .format = "etrace"});
  } else if (target == "core") {
    sample.core = path;
    consume(sample, 0);
  } else if (target == "elf") {
    sample.programs = {{.path = path}};
    consume(sample, input.size() % 3);
  } else if (target == "lines") {
    program::line_sequences(input);
  } else if (target == "itb") {
    consume({.path = "/dev/null", .format = "cv32e40x", .settings = {"itb=" + path}}, 5);
  } else if (target == "gdb") {
    feed_gdb(input);
  } else {
    const bool needs_program =
        target == "picorv32" || target == "pcs" || target == "etrace-ingress";
    consume(short_trace(path, target, needs_program || input.size() % 7 == 0 ? "jumps32.elf" : ""),
            input.size());
  }
}

}  // namespace

bool feed_target(std::string_view target, std::span<const uint8_t> input) {
  const FileDescriptor file(memfd_create("input", MFD_CLOEXEC));
  if (write(file.get(), input.data(), input.size()) != static_cast<ssize_t>(input.size()))
    throw std::runtime_error(system_reason());
  try {
    feed_file(target, "/proc/self/fd/" + std::to_string(file.get()), input);
    return true;
  } catch (const Error&) {
    return false;
  }
}

}  // namespace hartline::test
