// Warnings, on their way from code that knows nothing of jobs.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <utility>

namespace hartline {

using Warn = std::function<void(const std::string&)>;

/// One kind of warning, which is given only the first time that it applies.
class WarnOnce {
 public:
  explicit WarnOnce(Warn warn) : warn_(std::move(warn)) {}

  void operator()(std::string_view message) {
    if (is_due()) std::exchange(warn_, nullptr)(std::string(message));
  }

  /// For a message that is costly to make.
  [[nodiscard]] bool is_due() const { return warn_ != nullptr; }

 private:
  Warn warn_;
};

}  // namespace hartline
