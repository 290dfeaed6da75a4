#include "jobs/live/player.h"

#include <fmt/core.h>

#include <algorithm>

#include "isa/csr.h"

namespace hartline::jobs {
namespace {

/// An RVVI-TEXT file's `PARAMS` must be the interface's. Another format has only to fit.
void check_shape(const OpenTrace& open, const RvviShape& shape) {
  const trace::Description trace = open.reader->description();
  const bool is_exact = open.format.name == "rvvi";
  std::string faults;
  const auto compare = [&](std::string_view name, std::optional<unsigned> theirs, unsigned ours,
                           bool exact) {
    if (!theirs || *theirs == ours || (!exact && *theirs < ours)) return;
    faults += fmt::format("{}{} is {} in the trace and {} in the player",
                          faults.empty() ? "" : "; ", name, *theirs, ours);
  };
  compare("ILEN", trace.ilen, shape.ilen, is_exact);
  compare("XLEN", trace.xlen, shape.xlen, true);
  if (is_exact) compare("FLEN", trace.flen, shape.flen, true);
  compare("VLEN", trace.vlen, shape.vlen, is_exact);
  compare("NHART", trace.harts, shape.harts, is_exact);
  compare("RETIRE", trace.slots, shape.slots, is_exact);
  if (!faults.empty())
    throw Error(ErrorCode::wrong_parameters, fmt::format("{}: {}", open.input.name(), faults));
}

/// A trap event says that it is an interrupt only by the cause that it writes.
bool can_be_trap_event(const trace::Step& step) {
  const auto is_cause = [](const trace::Register& write) {
    return write.file == trace::RegisterFile::csr &&
           (write.index == isa::csr::mcause || write.index == isa::csr::scause);
  };
  return step.pc &&
         (!step.trap->interrupt ||
          (step.scope.privilege && std::any_of(step.writes.begin(), step.writes.end(), is_cause)));
}

void add_writes(std::vector<Player::Event::Write>& to, std::span<const trace::Register> writes) {
  for (const trace::Register& write : writes) {
    to.push_back({write.file, write.index, {write.value}});
    to.back().words.insert(to.back().words.end(), write.upper.begin(), write.upper.end());
  }
}

}  // namespace

Player::Player(LiveOptions options, const RvviShape& shape)
    : shape_(shape), options_(with_messages(std::move(options.trace))), open_(options_) {
  check_shape(open_, shape);
  feed_.emplace([this](trace::Sink& sink) { open_.reader->read(sink); }, false);
}

TraceOptions Player::with_messages(TraceOptions options) {
  options.on_message = [this](Severity severity, const std::string& message) {
    const std::lock_guard lock(mutex_);
    news_ += fmt::format("hartline: {}: {}\n", severity == Severity::warning ? "warning" : "error",
                         message);
  };
  return options;
}

std::string Player::take_news() {
  const std::lock_guard lock(mutex_);
  return std::exchange(news_, {});
}

std::deque<verify::Item>* Player::oldest_queue() {
  const auto age = [](const verify::Item& item) {
    return std::pair(item.index, item.step() != nullptr);
  };
  do {
    std::deque<verify::Item>* oldest = nullptr;
    for (auto& [hart, queue] : feed_->harts) {
      if (!queue.empty() && (oldest == nullptr || age(queue.front()) < age(oldest->front())))
        oldest = &queue;
    }
    if (oldest != nullptr) return oldest;
  } while (feed_->pull());
  return nullptr;
}

/// A consumer takes the harts of a cycle in turn, so they must stand in that order.
bool Player::joins(const std::vector<Event>& cycle, const trace::Step& step) const {
  if (cycle.empty()) return true;
  const auto is_in_the_way = [&](const Event& event) {
    return event.hart > step.scope.hart ||
           (event.hart == step.scope.hart && event.slot == step.slot);
  };
  const bool is_with_last = (step.line != 0 && step.line == line_) ||
                            (step.time && step.time == time_) ||
                            (step.slot > 0 && step.scope.hart == cycle.back().hart);
  return is_with_last && std::none_of(cycle.begin(), cycle.end(), is_in_the_way);
}

std::vector<Player::Event> Player::next_cycle() {
  std::vector<Event> cycle;
  for (std::deque<verify::Item>* queue = oldest_queue(); queue != nullptr; queue = oldest_queue()) {
    const trace::Step* step = queue->front().step();
    if (step != nullptr ? !joins(cycle, *step) : !cycle.empty()) break;
    step != nullptr ? add(cycle, *step) : take_other(*queue->front().event);
    queue->pop_front();
  }
  if (cycle.empty() && open_.reporter.finish().faults > 0)
    throw Error(ErrorCode::bad_file, open_.input.name() + ": the trace is damaged");
  return cycle;
}

void Player::take_other(const trace::Event& event) {
  const auto* change = std::get_if<trace::StateChange>(&event);
  if (change != nullptr && change->cause == trace::StateChange::Cause::net) {
    for (const trace::Attribute& net : change->attributes)
      nets.emplace_back(net.name, net.value.bits);
    return;
  }
  if (change != nullptr) add_writes(harts_[change->hart].writes, change->writes);
  const bool is_lost = change == nullptr || !change->accesses.empty();
  if (is_lost && !std::exchange(has_dropped_, true))
    open_.reporter.warn("RVVI-TRACE has no signals for gaps, or for memory that a debugger writes");
}

void Player::add(std::vector<Event>& cycle, const trace::Step& step) {
  if (step.scope.hart >= shape_.harts || step.slot >= shape_.slots) {
    throw Error(
        ErrorCode::wrong_parameters,
        fmt::format("{}: a step has hart {} and slot {}, but NHART is {} and RETIRE is {}",
                    open_.input.name(), step.scope.hart, step.slot, shape_.harts, shape_.slots));
  }
  for (const trace::Register& write : step.writes) {
    const bool is_float = write.file == trace::RegisterFile::f;
    if ((is_float && shape_.flen == 0) ||
        (write.file == trace::RegisterFile::v && shape_.vlen == 0)) {
      throw Error(ErrorCode::wrong_parameters,
                  fmt::format("{}: a step writes {}, but {} is 0", open_.input.name(),
                              register_name(write.file, write.index), is_float ? "FLEN" : "VLEN"));
    }
  }
  Hart& hart = harts_[step.scope.hart];
  add_writes(hart.writes, step.writes);
  if (step.trap && !can_be_trap_event(step)) {
    hart.in_handler = true;
    return;
  }

  Event& event = hart.last;
  event.hart = step.scope.hart;
  event.slot = step.slot;
  event.order = std::max(step.order.value_or(0), hart.next_order);
  hart.next_order = event.order + 1;
  event.pc = step.pc.value_or(event.next_pc);
  event.next_pc = step.next_pc.value_or(event.pc + step.length);
  event.bits = step.instruction ? step.instruction->bits : 0;
  event.debug_mode = step.debug_mode.value_or(step.scope.privilege == isa::Privilege::debug);
  if (step.scope.privilege) {
    // The virtual modes are those of their guests.
    constexpr std::array<uint8_t, 8> modes{0, 1, 2, 3, 3, 0, 1, 3};
    event.mode = modes.at(static_cast<size_t>(*step.scope.privilege) % modes.size());
  } else if (!std::exchange(has_invented_mode_, true)) {
    open_.reporter.warn(
        "where a step has no privilege, `mode` keeps its last value; a checker may need "
        "ABSENT=\"mode\"");
  }
  event.trap = step.trap.has_value();
  event.intr = std::exchange(hart.in_handler, event.trap);
  cycle.push_back(event);
  cycle.back().writes = std::exchange(hart.writes, {});
  line_ = step.line;
  time_ = step.time;
}

}  // namespace hartline::jobs
