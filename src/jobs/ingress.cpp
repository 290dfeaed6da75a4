#include "jobs/ingress.h"

#include "formats/etrace/ingress/deriver.h"

namespace hartline::jobs {
namespace {

class SinkPair final : public trace::Sink {
 public:
  SinkPair(trace::Sink& first, trace::Sink& second) : first_(first), second_(second) {}

  void take(const trace::Event& event) override {
    first_.take(event);
    second_.take(event);
  }

 private:
  trace::Sink& first_;
  trace::Sink& second_;
};

}  // namespace

ReadSummary read_as_ingress(Reader& reader, const etrace::Parameters& parameters,
                            etrace::IngressSink& signals, trace::Sink* events, Reporter& reporter) {
  ReadSummary summary;
  if (reader.has_ingress()) {
    reader.check_ingress_suits(parameters);
    summary = reader.read_ingress(signals, events);
    signals.finish();
  } else {
    const std::unique_ptr<trace::Sink> deriver = make_ingress_deriver(
        parameters, signals, [&](const std::string& message) { reporter.warn(message); });
    if (events != nullptr) {
      SinkPair both(*deriver, *events);
      summary = reader.read(both);
    } else {
      summary = reader.read(*deriver);
    }
    deriver->finish();
  }
  if (events != nullptr) events->finish();
  return summary;
}

}  // namespace hartline::jobs
