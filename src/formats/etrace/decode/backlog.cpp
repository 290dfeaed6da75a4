#include "formats/etrace/decode/backlog.h"

#include <algorithm>

namespace hartline::etrace {
namespace {

bool is_fault(const trace::Event& event) {
  const auto* gap = std::get_if<trace::Gap>(&event);
  return gap != nullptr && trace::is_fault(gap->reason) && !gap->data_only;
}

}  // namespace

bool Backlog::ends_with_fault() const {
  if (events_.empty()) return size_ == 0 && delivered_fault_last_;
  return events_.back().after_runs == size_ && is_fault(events_.back().event);
}

void Backlog::rewind(Mark mark) {
  size_ = mark.runs;
  events_.resize(mark.events);
}

void Backlog::begin_packet(Mark mark) {
  std::copy(packet_marks_.begin() + 1, packet_marks_.end(), packet_marks_.begin());
  packet_marks_.back() = mark;
}

void Backlog::withdraw() {
  rewind(packet_marks_.front());
  confirm();
}

void Backlog::deliver(trace::Sink& sink, std::vector<trace::Gap>& gaps) {
  const Mark end = packet_marks_.front();
  size_t done = 0;
  const auto deliver_runs = [&](size_t until) {
    if (until == done) return;
    sink.take(trace::Runs{scope_, std::span(runs_).subspan(done, until - done)});
    done = until;
    delivered_fault_last_ = false;
  };
  for (const Held& held : std::span(events_).first(end.events)) {
    deliver_runs(held.after_runs);
    if (const auto* status = std::get_if<trace::Status>(&held.event)) scope_ = status->scope;
    if (const auto* gap = std::get_if<trace::Gap>(&held.event)) gaps.push_back(*gap);
    sink.take(held.event);
    delivered_fault_last_ = is_fault(held.event);
  }
  deliver_runs(end.runs);

  if (end.runs > 0) std::copy(runs_.data() + end.runs, runs_.data() + size_, runs_.data());
  size_ -= end.runs;
  events_.erase(events_.begin(), events_.begin() + static_cast<ptrdiff_t>(end.events));
  for (Held& held : events_) held.after_runs -= end.runs;
  for (Mark& mark : packet_marks_) mark = {mark.runs - end.runs, mark.events - end.events};
}

}  // namespace hartline::etrace
