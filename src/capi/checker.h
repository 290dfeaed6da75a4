// What a checker's handle points to.
#pragma once

#include "capi/guard.h"
#include "capi/step_source.h"
#include "formats/bluespec/feeder.h"
#include "jobs/live/annotator.h"
#include "jobs/live/rvfi_probe.h"
#include "jobs/live/rvvi_probe.h"

struct hartline_checker {
  /// Runs work that may add steps.
  template <class Work>
  hartline_status step(Work work) noexcept {
    if (!guard.run(work)) [[unlikely]]
      return HARTLINE_ERROR;
    if (check->has_stopped()) [[unlikely]]
      return stopped_state();
    if (check->wrong_steps() == 0) [[likely]]
      return HARTLINE_OK;
    const uint64_t reports = check->reports();
    return std::exchange(known_reports, reports) == reports ? HARTLINE_OK : HARTLINE_MISMATCH;
  }

  hartline_status stopped_state() noexcept;

  hartline::capi::Guard guard;
  hartline::jobs::LiveCheck* check = nullptr;  ///< Null only if it could not be opened.
  uint64_t known_reports = 0;
  bool has_passed = false;

  // One way in: a check of its own with steps or bytes, or a probe.
  std::unique_ptr<hartline::jobs::LiveCheck> own_check;
  std::unique_ptr<hartline::capi::StepSource> steps;
  std::unique_ptr<hartline::bluespec::Feeder> bytes;
  std::unique_ptr<hartline::jobs::RvfiProbe> rvfi;
  std::unique_ptr<hartline::jobs::RvviProbe> rvvi;
  std::unique_ptr<hartline::jobs::Annotator> annotator;
};

namespace hartline::capi {

/// A new handle, on which `open` has run. Null if there is no memory for one.
template <class Handle, class Open>
Handle* open_handle(Open open) noexcept {
  auto* handle = new (std::nothrow) Handle;
  if (handle != nullptr) handle->guard.run([&] { open(*handle); });
  return handle;
}

}  // namespace hartline::capi
