#include "jobs/parameters.h"

#include "formats/etrace/settings.h"

namespace hartline::jobs {
namespace {

etrace::Framing framing_by_name(std::string_view path) {
  return has_reference_name(path) ? etrace::Framing::reference : etrace::Framing::encap;
}

}  // namespace

bool has_reference_name(std::string_view path) {
  return has_extension(path, ".te_inst_raw .te_data_raw");
}

etrace::Parameters trace_parameters(const TraceOptions& options, const Reporter& reporter) {
  etrace::Parameters parameters;
  parameters.iaddress_width_p = 0;  // which no setting may give
  parameters.transport.framing = framing_by_name(options.path);
  apply_all(parameters, options.parameter_files, etrace_settings(options.settings),
            [&](const std::string& message) { reporter.warn(message); });
  if (!options.framing.empty())
    parameters.transport.framing = etrace::parse_framing(options.framing);
  return parameters;
}

etrace::Parameters output_parameters(const Destination& destination) {
  etrace::Parameters parameters;
  parameters.iaddress_width_p = destination.reader.program().xlen();
  parameters.controls.data_tracing = destination.trace_format == "etrace-accesses";
  parameters.controls.inst_tracing = !parameters.controls.data_tracing;
  parameters.transport.framing = framing_by_name(destination.options.path);
  apply_all(parameters, destination.trace.parameter_files,
            etrace_settings(destination.trace.settings), [](const std::string&) {});
  if (!destination.trace.framing.empty()) {
    parameters.transport.framing = etrace::parse_framing(destination.trace.framing);
  }
  for (const std::string& setting : etrace_settings(destination.options.settings)) {
    apply_assignment(parameters, setting);
  }
  return parameters;
}

}  // namespace hartline::jobs
