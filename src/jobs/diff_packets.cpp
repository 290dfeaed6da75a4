// Comparing two E-Trace streams packet by packet.

#include <fmt/core.h>

#include "formats/etrace/decode/packet_comparer.h"
#include "formats/etrace/encode/writer.h"
#include "jobs/etrace_input.h"
#include "jobs/ingress.h"
#include "jobs/parameters.h"
#include "jobs/programs.h"
#include "jobs/selection.h"

namespace hartline {
namespace {

using etrace::PacketComparer;

/// Takes the expected stream, and reads as much of the other as keeps up with it.
class PacketRace final : public ByteSink {
 public:
  /// Thrown once nothing more can change the result.
  struct Decided {};

  PacketRace(PacketComparer& comparer, ByteSource& seen) : comparer_(comparer), seen_(seen) {}

  void write(std::string_view bytes) override {
    comparer_.push(PacketComparer::expected,
                   {reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size()});
    while (comparer_.lead(PacketComparer::expected) > 0 && read_seen()) {
    }
    if (comparer_.difference() || (has_ended_ && comparer_.lead(PacketComparer::expected) > 0))
      throw Decided{};
  }

  void write_all(ByteSource& expected) {
    std::array<uint8_t, piece_size> piece{};
    while (const size_t size = expected.read(piece))
      write({reinterpret_cast<const char*>(piece.data()), size});
  }

  /// As far as shows whether the other stream goes on.
  void finish() {
    while (comparer_.lead(PacketComparer::seen) == 0 && read_seen()) {
    }
  }

 private:
  static constexpr size_t piece_size = 4096;

  bool read_seen() {
    std::array<uint8_t, piece_size> piece{};
    const size_t size = has_ended_ || comparer_.difference() ? 0 : seen_.read(piece);
    comparer_.push(PacketComparer::seen, std::span(piece).first(size));
    has_ended_ = size == 0;
    return !has_ended_;
  }

  PacketComparer& comparer_;
  ByteSource& seen_;
  bool has_ended_ = false;
};

/// One of the two files.
struct PacketFile {
  explicit PacketFile(const TraceOptions& options)
      : input(options.path, options.on_progress),
        reporter(options, input.name()),
        format(jobs::input_format(options, input, "etrace")) {
    if (format.name == "etrace") {
      setup = jobs::set_up_etrace(input, options, reporter);
    } else {
      reader = format.open(input, options, reporter);
    }
  }

  ByteSource& bytes() { return setup.unwrapped ? *setup.unwrapped : input; }

  Input input;
  jobs::Reporter reporter;
  const jobs::Format& format;
  jobs::EtraceSetup setup;
  std::unique_ptr<jobs::Reader> reader;  ///< Of any other format.
};

void encode_into(ByteSink& output, PacketFile& file, const etrace::Parameters& parameters) {
  etrace::Writer writer(
      parameters, &output,
      [&](Severity, const std::string& message) { file.reporter.warn(message); },
      &file.reader->program());
  jobs::read_as_ingress(*file.reader, parameters, writer, nullptr, file.reporter);
}

}  // namespace

Outcome diff_packets(const TraceOptions& expected, const TraceOptions& seen,
                     const DiffOptions& options, const OutputOptions& output) {
  if (expected.path == "-" && seen.path == "-")
    throw Error(ErrorCode::usage, "only one of the traces can be standard input");
  if (jobs::selects_steps(seen) || seen.hart || !options.ignore.empty())
    throw Error(ErrorCode::usage,
                "--packets compares whole streams, with nothing selected or ignored");
  const bool json = jobs::wants_json(output);
  PacketFile a(expected);
  PacketFile b(seen);
  if (b.reader) {
    throw Error(ErrorCode::usage,
                fmt::format("{}: with --packets, B must be E-Trace, and this is {}", b.input.name(),
                            b.format.name));
  }
  std::vector<std::string> inputs = jobs::input_paths(expected);
  inputs.push_back(seen.path);
  Output file(output.path, inputs);

  if (a.reader) {
    a.setup.parameters = b.setup.parameters;
    a.setup.parameters.transport.wrap.reset();
  }
  PacketComparer comparer(a.setup.parameters, b.setup.parameters);
  PacketRace race(comparer, b.bytes());
  try {
    a.reader ? encode_into(race, a, a.setup.parameters) : race.write_all(a.bytes());
    race.finish();
  } catch (const PacketRace::Decided&) {
    // The comparer has the result.
  }
  const uint64_t spare = options.allow_prefix ? UINT64_MAX : 0;
  comparer.finish({spare, spare});
  file.conclude(json ? to_json(comparer) : to_text(comparer, {a.input.name(), b.input.name()}));
  return {a.reporter.finish().faults + (comparer.passes() ? 0 : 1)};
}

}  // namespace hartline
