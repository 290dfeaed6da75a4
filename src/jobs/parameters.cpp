#include "jobs/parameters.h"

#include "formats/etrace/settings.h"

namespace hartline::jobs {

etrace::Parameters trace_parameters(const TraceOptions& options, const Reporter& reporter) {
  etrace::Parameters parameters;
  parameters.iaddress_width_p = 0;  // which no setting may give
  apply_all(parameters, options.parameter_files, options.settings,
            [&](const std::string& message) { reporter.warn(message); });
  return parameters;
}

etrace::Parameters output_parameters(const Destination& destination) {
  etrace::Parameters parameters;
  parameters.iaddress_width_p = destination.reader.program().xlen();
  parameters.controls.data_tracing = destination.trace_format == "etrace-accesses";
  apply_all(parameters, destination.trace.parameter_files, destination.trace.settings,
            [](const std::string&) {});
  for (const std::string& setting : destination.options.settings) {
    apply_assignment(parameters, setting);
  }
  return parameters;
}

}  // namespace hartline::jobs
