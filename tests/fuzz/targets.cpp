#include "fuzz/targets.h"

#include <sys/mman.h>

#include "base/file_descriptor.h"
#include "cores/core.h"
#include "hartline/jobs.h"
#include "model/design.h"
#include "model/gdb/link.h"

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
  switch (choice % 8) {
    case 0: verify_trace(trace, {}, nowhere); break;
    case 1: write_report(trace, {}, nowhere); break;
    case 2: write_coverage({trace}, {}, nowhere); break;
    case 3:
      convert(trace, {.path = nowhere.path, .format = formats.at(choice / 8 % formats.size())});
      break;
    default: count(trace);
  }
}

void feed_etrace(const std::string& path, std::string_view target, size_t choice) {
  TraceOptions trace = short_trace(path, "etrace", "jumps32.elf");
  trace.parameter_files = {example("rv32.toml")};
  trace.settings = {"call_counter_size_p=3", "bpred_size_p=4", "cache_size_p=3"};
  constexpr auto framings = std::to_array({"reference", "encap", "siemens", "atb"});
  trace.framing = target == "decoder" ? "reference" : framings.at(choice % framings.size());
  if (target == "decoder") return consume(trace, choice);
  trace.end_step.reset();
  list_packets(trace, {.path = "/dev/null"});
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
  TraceOptions sample = short_trace(example("jumps32.te_inst_raw"), "etrace", "jumps32.elf");
  sample.parameter_files = {example("rv32.toml")};
  sample.end_step = 200;
  if (target == "decoder" || target == "packets") {
    feed_etrace(path, target, input.size());
  } else if (target == "parameters") {
    sample.parameter_files = {path};
    convert(sample, {.path = "/dev/null", .format = "etrace"});
  } else if (target == "core") {
    sample.core = path;
    consume(sample, input.size() % 2 * 2);
  } else if (target == "elf") {
    sample.programs = {{.path = path}};
    consume(sample, input.size());
  } else if (target == "itb") {
    consume({.path = "/dev/null", .format = "cv32e40x", .settings = {"itb=" + path}}, 4);
  } else if (target == "gdb") {
    feed_gdb(input);
  } else {
    const bool needs_program =
        target == "picorv32" || target == "pcs" || target == "etrace-ingress";
    consume(short_trace(path, target, needs_program || input.size() % 16 == 0 ? "jumps32.elf" : ""),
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
