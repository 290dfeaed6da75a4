#include "jobs/writing.h"

#include <algorithm>

#include "formats/etrace/ingress/deriver.h"
#include "jobs/ingress.h"
#include "jobs/parameters.h"
#include "jobs/programs.h"

namespace hartline::jobs {
namespace {

bool has_source_lines(const program::Program& program) {
  return std::any_of(
      program.images().begin(), program.images().end(),
      [](const program::Image& image) { return image.elf && !image.elf->source_lines().empty(); });
}

}  // namespace

void write_trace(Reader& reader, std::string_view trace_format, const TraceOptions& trace,
                 const OutputOptions& output, Reporter& reporter) {
  const Format& format = output_format(output);
  if (output.source && format.name != "listing") {
    reporter.warn("--source has no effect on any format but listing");
  } else if (output.source && !has_source_lines(reader.program())) {
    reporter.warn("the program has no source lines; build it with -g, and do not strip it");
  }

  Output file(output.path, input_paths(trace));
  const Destination to{file, output, trace, trace_format, reader, reporter};
  if (format.create_from_ingress != nullptr) {
    const std::unique_ptr<etrace::IngressSink> writer = format.create_from_ingress(to);
    read_as_ingress(reader, output_parameters(to), *writer, nullptr, reporter);
  } else {
    const std::unique_ptr<trace::Sink> writer = format.create(to);
    reader.read(*writer);
    writer->finish();
  }
  file.commit();
}

Recorder::Recorder(const Destination& to) : file_(to.file) {
  const Format& format = output_format(to.options);
  if (format.create_from_ingress == nullptr) {
    events_ = format.create(to);
    return;
  }
  signals_ = format.create_from_ingress(to);
  events_ = make_ingress_deriver(output_parameters(to), *signals_, to.reporter.warnings());
}

void Recorder::finish() {
  events_->finish();
  file_.commit();
}

}  // namespace hartline::jobs
