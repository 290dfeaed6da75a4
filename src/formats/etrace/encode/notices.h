// What an encoder has to tell its user. A trace repeats itself, so each thing is said once.
#pragma once

#include <set>
#include <string>

#include "hartline/etrace.h"

namespace hartline::etrace {

class Notices {
 public:
  using Listener = std::function<void(Severity, const std::string&)>;

  Notices(Listener listener, EncoderTotals& totals)
      : listener_(std::move(listener)), totals_(totals) {}

  /// `message` is called for the first of a topic alone.
  template <class Message>
  [[gnu::cold, gnu::noinline]] void tell(Severity severity, std::string_view topic,
                                         Message message) {
    if (severity == Severity::fault) ++totals_.faults;
    if (told_.insert(topic).second && listener_) listener_(severity, message());
  }

 private:
  Listener listener_;
  EncoderTotals& totals_;
  std::set<std::string_view> told_;
};

}  // namespace hartline::etrace
