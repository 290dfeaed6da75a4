#include "trace/event_store.h"

#include <algorithm>
#include <memory>

namespace hartline::trace {

void* EventStore::allocate(size_t size) {
  constexpr size_t page_words = 4096;
  const size_t words = (size + 7) / 8;
  for (; page_ < pages_.size() && words_ + words > pages_[page_].size(); words_ = 0) ++page_;
  if (page_ == pages_.size()) pages_.emplace_back(std::max(words, page_words));
  used_ += size;
  words_ += words;
  return &pages_[page_][words_ - words];
}

void EventStore::clear() {
  events_.clear();
  page_ = words_ = used_ = 0;
}

template <class T>
std::span<T> EventStore::keep(std::span<const T> items) {
  if (items.empty()) return {};
  T* copy = static_cast<T*>(allocate(items.size_bytes()));
  std::uninitialized_copy(items.begin(), items.end(), copy);
  return {copy, items.size()};
}

std::string_view EventStore::keep(std::string_view text) {
  return {keep(std::span(text)).data(), text.size()};
}

std::span<const Register> EventStore::keep_registers(std::span<const Register> registers) {
  const std::span<Register> kept = keep(registers);
  for (Register& each : kept) each.upper = keep(each.upper);
  return kept;
}

std::span<const Attribute> EventStore::keep_attributes(std::span<const Attribute> attributes) {
  const std::span<Attribute> kept = keep(attributes);
  for (Attribute& each : kept) each.name = keep(each.name);
  return kept;
}

void EventStore::add(const Event& event) {
  Event& copy = events_.emplace_back(event);
  if (auto* step = std::get_if<Step>(&copy)) {
    step->accesses = keep(step->accesses);
    step->reads = keep_registers(step->reads);
    step->writes = keep_registers(step->writes);
    step->attributes = keep_attributes(step->attributes);
  } else if (auto* runs = std::get_if<Runs>(&copy)) {
    runs->blocks = keep(runs->blocks);
  } else if (auto* change = std::get_if<StateChange>(&copy)) {
    change->accesses = keep(change->accesses);
    change->writes = keep_registers(change->writes);
    change->attributes = keep_attributes(change->attributes);
  } else if (auto* annotation = std::get_if<Annotation>(&copy)) {
    annotation->text = keep(annotation->text);
  }
}

}  // namespace hartline::trace
