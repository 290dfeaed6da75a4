#include "jobs/etrace_output.h"

#include <fmt/core.h>

#include "base/text.h"
#include "formats/etrace/encode/writer.h"
#include "jobs/parameters.h"

namespace hartline::jobs {
namespace {

class EtraceOutput final : public etrace::IngressSink {
 public:
  explicit EtraceOutput(const Destination& to)
      : reporter_(to.reporter),
        writer_(
            output_parameters(to), &to.file,
            [this](Severity severity, const std::string& message) {
              severity == Severity::fault ? reporter_.fault(message) : reporter_.warn(message);
            },
            &to.reader.program()) {}

  void take(uint32_t hart, const etrace::IngressCycle& cycle) override {
    writer_.take(hart, cycle);
  }

  void finish() override {
    writer_.finish();
    const etrace::EncoderTotals totals = writer_.totals();
    if (totals.overflows > 0) {
      reporter_.warn(fmt::format("the buffer overflowed {} times, and the trace says where",
                                 with_commas(totals.overflows)));
    }
    if (totals.stall_cycles > 0) {
      reporter_.warn(fmt::format("the buffer would stall the hart for {} cycles, on top of {}",
                                 with_commas(totals.stall_cycles), with_commas(totals.cycles)));
    }
  }

 private:
  Reporter& reporter_;
  etrace::Writer writer_;
};

}  // namespace

std::unique_ptr<etrace::IngressSink> create_etrace(const Destination& destination) {
  return std::make_unique<EtraceOutput>(destination);
}

}  // namespace hartline::jobs
