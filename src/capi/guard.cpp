#include "capi/guard.h"

#include <new>

namespace hartline::capi {

void Guard::note_failure() noexcept {
  has_failed_ = true;
  try {
    try {
      throw;
    } catch (const std::bad_alloc&) {
      message_.clear();
    } catch (const std::exception& error) {
      message_ = error.what();
    } catch (...) {
      message_ = "internal error";
    }
  } catch (...) {
    message_.clear();
  }
}

}  // namespace hartline::capi
