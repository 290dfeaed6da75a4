#include "jobs/sweep.h"

#include <fmt/core.h>

#include <list>

#include "base/text.h"
#include "formats/etrace/encode/writer.h"
#include "formats/etrace/settings.h"
#include "jobs/ingress.h"
#include "jobs/parameters.h"

namespace hartline::jobs {
namespace {

/// Each is "KEY=VALUE KEY=VALUE".
std::vector<std::string> sweep_settings() {
  std::vector<std::string> all = {"", "full-address=1", "implicit-except=1", "si-jump=1"};
  const auto add = [&](std::string_view mode, std::string_view size,
                       std::initializer_list<int> values) {
    for (const int value : values) all.push_back(fmt::format("{}=1 {}={}", mode, size, value));
  };
  add("implicit-return", "call_counter_size_p", {2, 4, 6, 9});
  add("implicit-return", "return_stack_size_p", {1, 2, 3, 4, 5, 6});
  add("branch-prediction", "bpred_size_p", {2, 4, 6, 8, 10});
  add("jump-target-cache", "cache_size_p", {2, 4, 6, 8, 10});
  for (const int size : {3, 5, 7}) {
    all.push_back(fmt::format(
        "implicit-except=1 si-jump=1 implicit-return=1 branch-prediction=1 jump-target-cache=1 "
        "f0s_width_p=1 return_stack_size_p={0} bpred_size_p={0} cache_size_p={0}",
        size));
  }
  return all;
}

class Sweeper final : public etrace::IngressSink {
 public:
  struct Rival {
    Rival(std::string words, const etrace::Parameters& parameters, const program::Program& program)
        : settings(std::move(words)), writer(parameters, nullptr, {}, &program) {}

    std::string settings;
    etrace::Writer writer;
  };

  explicit Sweeper(Reporter& reporter)
      : left_out_([&](const std::string& why) { reporter.warn(why); }) {}

  void add(const std::string& settings, etrace::Parameters parameters, const Reader& reader) {
    for (const std::string_view setting : split(settings, ' ')) {
      if (!setting.empty()) apply_assignment(parameters, setting);
    }
    attempt(settings, [&] {
      reader.check_ingress_suits(parameters);
      rivals.emplace_back(settings, parameters, reader.program());
    });
  }

  void take(uint32_t hart, const etrace::IngressCycle& cycle) override {
    rivals.remove_if([&](Rival& rival) {
      return !attempt(rival.settings, [&] { rival.writer.take(hart, cycle); });
    });
  }

  void finish() override {
    for (Rival& rival : rivals) rival.writer.finish();
  }

  std::list<Rival> rivals;

 private:
  /// A mode may need signals that the trace lacks. The baseline needs none.
  template <class Work>
  bool attempt(const std::string& settings, Work work) {
    try {
      work();
      return true;
    } catch (const Error& error) {
      if (settings.empty()) throw;
      if (reasons_.insert(error.what()).second) {
        left_out_(fmt::format("some modes are left out: {}", error.what()));
      }
      return false;
    }
  }

  std::function<void(const std::string&)> left_out_;
  std::set<std::string> reasons_;
};

}  // namespace

ReadSummary sweep(Reader& reader, const Destination& destination, trace::Sink& events,
                  std::vector<EncodingTrial>& trials) {
  etrace::Parameters baseline = output_parameters(destination);
  const etrace::Options given = baseline.options;
  baseline.options = {.irets = given.irets,
                      .no_daddress = given.no_daddress,
                      .no_data = given.no_data,
                      .full_daddress = given.full_daddress,
                      .full_data = given.full_data,
                      .notime_p = given.notime_p,
                      .time_width_p = given.time_width_p};
  etrace::Parameters signals = baseline;
  if (!reader.has_ingress()) {
    baseline.port.itype_width_p = signals.port.itype_width_p = 4;
    signals.options.sijump = true;
  }

  Sweeper sweeper(destination.reporter);
  for (const std::string& settings : sweep_settings()) sweeper.add(settings, baseline, reader);
  ReadSummary summary = read_as_ingress(reader, signals, sweeper, &events, destination.reporter);
  for (const Sweeper::Rival& rival : sweeper.rivals) {
    const etrace::EncoderTotals totals = rival.writer.totals();
    trials.push_back({rival.settings, totals.bytes, totals.packets});
  }
  if (sweeper.rivals.front().writer.totals().faults > 0) {
    destination.reporter.warn(
        "some values do not fit the parameters, so the sizes are too small; 'hartline encode' "
        "names them");
  }
  return summary;
}

}  // namespace hartline::jobs
