// Copies of events that outlast their reader's buffers.
#pragma once

#include <vector>

#include "trace/event.h"

namespace hartline::trace {

class EventStore {
 public:
  /// The copy's lists and text last as long as the store.
  void add(const Event& event);

  [[nodiscard]] const std::vector<Event>& events() const { return events_; }

  /// The memory that they take.
  [[nodiscard]] size_t bytes() const { return used_ + events_.size() * sizeof(Event); }

  /// Keeps the memory, for the next events.
  void clear();

 private:
  void* allocate(size_t size);

  template <class T>
  std::span<T> keep(std::span<const T> items);
  std::string_view keep(std::string_view text);
  std::span<const Register> keep_registers(std::span<const Register> registers);
  std::span<const Attribute> keep_attributes(std::span<const Attribute> attributes);

  std::vector<std::vector<uint64_t>> pages_;
  size_t page_ = 0;   // the one in use
  size_t words_ = 0;  // of it that are
  size_t used_ = 0;
  std::vector<Event> events_;
};

}  // namespace hartline::trace
