// Every format by name: how to recognise it, read it and write it.
#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "base/input.h"
#include "base/output.h"
#include "formats/etrace/ingress.h"
#include "hartline/jobs.h"
#include "jobs/reporter.h"
#include "program/program.h"
#include "trace/description.h"
#include "trace/sink.h"

namespace hartline::etrace {
struct Parameters;
}  // namespace hartline::etrace

namespace hartline::jobs {

/// What a reader knows of a trace beside its events.
struct ReadSummary {
  uint64_t bytes = 0;
  std::vector<Count> packets;
};

/// An open trace. Its events point into it, so it must outlast their sink's work.
class Reader {
 public:
  virtual ~Reader() = default;

  virtual ReadSummary read(trace::Sink& sink) = 0;
  [[nodiscard]] virtual const program::Program& program() const = 0;
  [[nodiscard]] virtual trace::Description description() const = 0;

  /// Whether it leaves out by itself the harts that were not asked for.
  [[nodiscard]] virtual bool selects_hart() const { return false; }

  /// Whether the trace is the signals of an E-Trace ingress port, which say more than events can.
  [[nodiscard]] virtual bool has_ingress() const { return false; }

  /// Throws if an encoder with these parameters would misread such a trace.
  virtual void check_ingress_suits(const etrace::Parameters& /*encoder*/) const {}

  /// Reads such a trace as signals and, if `events` is not null, as events too.
  virtual ReadSummary read_ingress(etrace::IngressSink& /*signals*/, trace::Sink* /*events*/) {
    throw std::logic_error("the trace has no ingress signals");
  }
};

/// What a writer is made from. All of it outlasts the writer.
struct Destination {
  Output& file;
  const OutputOptions& options;
  const TraceOptions& trace;
  std::string_view trace_format;
  const Reader& reader;
  Reporter& reporter;
};

struct Format {
  std::string_view name;
  std::string_view extensions;  ///< With spaces between.
  // Each is null if the format cannot do that.
  bool (*recognise)(std::span<const uint8_t> head);
  std::unique_ptr<Reader> (*open)(Input& input, const TraceOptions& options, Reporter& reporter);
  std::unique_ptr<trace::Sink> (*create)(const Destination& destination);
  /// For a format that is written from ingress signals. They are derived from events if need be.
  std::unique_ptr<etrace::IngressSink> (*create_from_ingress)(const Destination& destination) =
      nullptr;
  /// What its writer keeps, of `trace::Fields`. A conversion says what else it had.
  uint32_t keeps = trace::every_field;
  /// Its own keys for `--set`, with spaces between.
  std::string_view keys = {};
  /// For `hartline packets`, if it is a binary format other than E-Trace.
  void (*list_packets)(Input& input, const TraceOptions& options, const OutputOptions& output,
                       Output& file, Reporter& reporter) = nullptr;
};

/// The last value given for one of a format's `keys`.
std::optional<std::string> setting_of(std::span<const std::string> settings, std::string_view key);

/// The same for a writer: the output's own settings win over the trace's.
std::optional<std::string> setting_of(const Destination& destination, std::string_view key);

/// Those that are for no format's `keys`, and so are E-Trace's.
std::vector<std::string> etrace_settings(std::span<const std::string> settings);

bool is_elf(Input& input);

/// The first `size` bytes; or fewer, if they say all that more could. A simulation that is writing
/// to a pipe may never send more.
std::span<const uint8_t> head_of(Input& input, size_t size);

/// `fallback` is the format if neither content nor name tells.
const Format& input_format(const TraceOptions& options, Input& input,
                           std::string_view fallback = {});
const Format& output_format(const OutputOptions& options);

struct Style {
  std::string_view name;
  std::string_view extensions;  ///< With spaces between.
};

/// The one that the options name, or else that the path's extension does, or else the first.
std::string_view style_of(const OutputOptions& options, std::initializer_list<Style> styles);

/// For a summary, which is "text" or "json".
bool wants_json(const OutputOptions& options);

/// Whether `path`, less any ".gz" or ".zst", ends in one of the space-separated `extensions`.
bool has_extension(std::string_view path, std::string_view extensions);

}  // namespace hartline::jobs
