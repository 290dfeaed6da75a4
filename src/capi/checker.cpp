// The functions of hartline.h.

#include "capi/checker.h"

#include "formats/bluespec/survey.h"
#include "jobs/port_formats.h"
#include "jobs/programs.h"

namespace hartline::capi {
namespace {

jobs::LiveOptions options_from(const char* const* options) {
  std::vector<std::string> assignments;
  for (; options != nullptr && *options != nullptr; ++options) assignments.emplace_back(*options);
  return jobs::parse_live_options(assignments);
}

void open_for_bytes(hartline_checker& checker, uint32_t carries, const jobs::LiveOptions& options) {
  const jobs::Reporter quiet(options.trace, {});
  trace::Description description = description_of(carries);
  if (carries == 0) description.fields = bluespec::written_fields;
  description.flen =
      jobs::bluespec_options(options.trace,
                             *jobs::load_program(options.trace, options.xlen.value_or(32), quiet))
          .widths.flen;
  checker.own_check = std::make_unique<jobs::LiveCheck>(options, "bluespec", description);
  jobs::LiveCheck& check = *checker.own_check;
  checker.bytes = std::make_unique<bluespec::Feeder>(
      jobs::bluespec_options(check.options(), check.program()), check,
      trace::Messages{[](const std::string&) {},
                      [&check](const trace::Gap& gap) { check.report(gap); }});
  checker.check = &check;
}

template <class Source, class Work>
hartline_status with_source(hartline_checker* checker,
                            std::unique_ptr<Source> hartline_checker::*source, Work work) noexcept {
  if (checker == nullptr) return HARTLINE_ERROR;
  return checker->step([&] {
    if (!(checker->*source) || checker->check->is_finished()) [[unlikely]] {
      if (checker->*source && !checker->has_passed) return;
      throw Error(ErrorCode::usage, checker->*source
                                        ? "the checker has finished"
                                        : "the checker was opened for another kind of input");
    }
    work(*(checker->*source));
  });
}

template <class Make>
const char* text_of(hartline_checker* checker, Make make) noexcept {
  if (checker == nullptr || checker->check == nullptr) return "";
  return checker->guard.text([&] { return make(*checker->check); });
}

}  // namespace
}  // namespace hartline::capi

using namespace hartline;
using capi::StepSource;

hartline_status hartline_checker::stopped_state() noexcept {
  guard.run([&] { has_passed = check->is_finished() && check->passes(); });
  return hartline_state(this);
}

hartline_checker* hartline_open(uint32_t carries, const char* const* options) {
  return capi::open_handle<hartline_checker>([&](hartline_checker& checker) {
    checker.own_check = std::make_unique<jobs::LiveCheck>(capi::options_from(options), "rvfi",
                                                          capi::description_of(carries));
    checker.steps = std::make_unique<StepSource>(carries, *checker.own_check);
    checker.check = checker.own_check.get();
  });
}

hartline_checker* hartline_open_bluespec(uint32_t carries, const char* const* options) {
  return capi::open_handle<hartline_checker>([&](hartline_checker& checker) {
    capi::open_for_bytes(checker, carries, capi::options_from(options));
  });
}

hartline_status hartline_retire(hartline_checker* checker, const hartline_step* step) {
  return capi::with_source(checker, &hartline_checker::steps,
                           [&](StepSource& to) { to.retire(step); });
}

hartline_status hartline_trap(hartline_checker* checker, const hartline_step* step,
                              int is_interrupt, uint64_t cause, uint64_t tval) {
  return capi::with_source(checker, &hartline_checker::steps,
                           [&](StepSource& to) { to.trap(step, is_interrupt != 0, cause, tval); });
}

hartline_status hartline_change(hartline_checker* checker, uint32_t hart,
                                const hartline_register* writes, size_t write_count,
                                const hartline_access* stores, size_t store_count) {
  return capi::with_source(checker, &hartline_checker::steps, [&](StepSource& to) {
    to.change(hart, writes, write_count, stores, store_count);
  });
}

hartline_status hartline_reset(hartline_checker* checker, uint32_t hart) {
  return capi::with_source(checker, &hartline_checker::steps, [&](StepSource&) {
    checker->check->take(
        trace::StateChange{.hart = hart, .cause = trace::StateChange::Cause::reset});
  });
}

hartline_status hartline_feed(hartline_checker* checker, const uint8_t* bytes, size_t size) {
  return capi::with_source(checker, &hartline_checker::bytes, [&](bluespec::Feeder& to) {
    if (bytes == nullptr && size > 0) throw Error(ErrorCode::usage, "the bytes are a null pointer");
    if (!checker->check->has_stopped()) to.push({bytes, size});
    if (to.is_damaged()) checker->check->stop();
  });
}

hartline_status hartline_finish(hartline_checker* checker) {
  if (checker == nullptr) return HARTLINE_ERROR;
  if (checker->guard.has_failed() && checker->check != nullptr)
    capi::Guard().run([&] { checker->check->keep_recording(); });
  return checker->step([&] {
    if (checker->bytes && !checker->check->has_stopped()) checker->bytes->finish();
    checker->check->finish();
  });
}

hartline_status hartline_state(const hartline_checker* checker) {
  if (checker == nullptr || checker->guard.has_failed()) return HARTLINE_ERROR;
  if (checker->check->has_stopped()) return checker->has_passed ? HARTLINE_OK : HARTLINE_FAILED;
  return checker->check->reports() == 0 ? HARTLINE_OK : HARTLINE_MISMATCH;
}

uint64_t hartline_steps(const hartline_checker* checker) {
  return checker != nullptr && checker->check != nullptr ? checker->check->steps() : 0;
}

uint64_t hartline_wrong_steps(const hartline_checker* checker) {
  return checker != nullptr && checker->check != nullptr ? checker->check->wrong_steps() : 0;
}

const char* hartline_news(hartline_checker* checker) {
  return capi::text_of(checker, [](jobs::LiveCheck& check) { return check.take_news(); });
}

const char* hartline_text(hartline_checker* checker) {
  return capi::text_of(checker, [](const jobs::LiveCheck& check) { return check.text(); });
}

const char* hartline_json(hartline_checker* checker) {
  return capi::text_of(checker, [](const jobs::LiveCheck& check) { return check.json(); });
}

const char* hartline_error(const hartline_checker* checker) {
  return checker != nullptr ? checker->guard.message() : "out of memory";
}

void hartline_close(hartline_checker* checker) {
  hartline_finish(checker);
  delete checker;
}

const char* hartline_version() {
  return version().data();
}
