// Keeps exceptions from crossing into C.
#pragma once

#include <exception>
#include <string>

namespace hartline::capi {

/// The first failure of a handle, which it keeps for good.
class Guard {
 public:
  /// False if the work throws, or is left undone because earlier work did.
  template <class Work>
  bool run(Work work) noexcept {
    if (has_failed_) [[unlikely]]
      return false;
    try {
      work();
      return true;
    } catch (...) {
      note_failure();
      return false;
    }
  }

  [[nodiscard]] bool has_failed() const { return has_failed_; }

  [[nodiscard]] const char* message() const {
    return has_failed_ && message_.empty() ? "out of memory" : message_.c_str();
  }

  /// Makes a text that lasts until the next one, and is empty if that throws.
  template <class Make>
  const char* text(Make make) noexcept {
    try {
      text_ = make();
    } catch (...) {
      text_.clear();
      if (!has_failed_) note_failure();
    }
    return text_.c_str();
  }

 private:
  /// Only within a `catch`.
  void note_failure() noexcept;

  bool has_failed_ = false;
  std::string message_;
  std::string text_;
};

}  // namespace hartline::capi
