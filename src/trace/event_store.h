// Copies of events that outlast their reader's buffers.
#pragma once

#include <memory_resource>
#include <vector>

#include "trace/event.h"

namespace hartline::trace {

class EventStore {
 public:
  /// The copy's lists and text last as long as the store.
  void add(const Event& event);

  [[nodiscard]] const std::vector<Event>& events() const { return events_; }

 private:
  template <class T>
  std::span<T> keep(std::span<const T> items);
  std::string_view keep(std::string_view text);
  std::span<const Register> keep_registers(std::span<const Register> registers);
  std::span<const Attribute> keep_attributes(std::span<const Attribute> attributes);

  std::pmr::monotonic_buffer_resource memory_;
  std::vector<Event> events_;
};

}  // namespace hartline::trace
