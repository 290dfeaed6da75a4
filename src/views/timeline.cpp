#include "views/timeline.h"

#include <fmt/core.h>

#include <protozero/pbf_writer.hpp>

#include "trace/ordered_fork.h"

namespace hartline::views {
namespace {

/// The numbers of Perfetto's schema, by message.
namespace perfetto {
constexpr uint32_t trace_packet = 1;
constexpr uint32_t packet_timestamp = 8, packet_sequence_id = 10, packet_event = 11,
                   packet_track = 60;
constexpr uint32_t track_uuid = 1, track_name = 2;
constexpr uint32_t event_type = 9, event_track = 11, event_category = 22, event_name = 23;
enum EventType { slice_begin = 1, slice_end = 2, instant = 3 };
}  // namespace perfetto

}  // namespace

/// A slice is written only once it, or one within it, is known to be long enough.
class Timeline::Track final : public StackObserver {
 public:
  Track(Timeline& timeline, uint32_t hart)
      : timeline_(timeline), options_(timeline.options_), uuid_(uint64_t{hart} + 1) {
    write_packet([&](protozero::pbf_writer& packet) {
      protozero::pbf_writer track(packet, perfetto::packet_track);
      track.add_uint64(perfetto::track_uuid, uuid_);
      track.add_string(perfetto::track_name, fmt::format("hart {}", hart));
    });
  }

  void enter(FunctionId function, const Cost& now) override { open_.push_back({function, now}); }

  void leave(const Cost& now) override {
    const uint64_t end = clipped(now);
    const Cost& begin = open_.back().begin;
    if (end > clipped(begin) &&
        now.*options_.clock - begin.*options_.clock >= options_.min_duration) {
      for (; begun_ < open_.size(); ++begun_) {
        write_event(perfetto::slice_begin, clipped(open_[begun_].begin), {},
                    timeline_.tracker_.functions[open_[begun_].function].name);
      }
    }
    if (begun_ == open_.size()) {
      write_event(perfetto::slice_end, end, {}, {});
      --begun_;
    }
    open_.pop_back();
  }

  void mark(const Cost& now, std::string_view category, std::string_view name) {
    if (clipped(now) == now.*options_.clock)
      write_event(perfetto::instant, clipped(now), category, name);
  }

  std::optional<isa::Privilege> privilege;

 private:
  struct Slice {
    FunctionId function;
    Cost begin;
  };

  [[nodiscard]] uint64_t clipped(const Cost& now) const {
    return std::clamp(now.*options_.clock, options_.begin, options_.end);
  }

  template <class Fill>
  void write_packet(Fill fill) {
    std::string& buffer = timeline_.buffer_;
    {
      protozero::pbf_writer trace(buffer);
      protozero::pbf_writer packet(trace, perfetto::trace_packet);
      packet.add_uint32(perfetto::packet_sequence_id, 1);
      fill(packet);
    }
    if (buffer.size() < size_t{1} << 16) return;
    timeline_.output_.write(buffer);
    buffer.clear();
  }

  void write_event(perfetto::EventType type, uint64_t time, std::string_view category,
                   std::string_view name) {
    if (type != perfetto::slice_end) ++timeline_.written_;
    write_packet([&](protozero::pbf_writer& packet) {
      packet.add_uint64(perfetto::packet_timestamp, time);
      protozero::pbf_writer event(packet, perfetto::packet_event);
      event.add_enum(perfetto::event_type, type);
      event.add_uint64(perfetto::event_track, uuid_);
      if (!category.empty())
        event.add_string(perfetto::event_category, category.data(), category.size());
      if (!name.empty()) event.add_string(perfetto::event_name, name.data(), name.size());
    });
  }

  Timeline& timeline_;
  const Options& options_;
  uint64_t uuid_;
  std::vector<Slice> open_;
  size_t begun_ = 0;  // of those, how many are written
};

Timeline::Timeline(const trace::Description& description, const Options& options, ByteSink& output)
    : options_(options),
      output_(output),
      tracker_(description, [this](uint32_t hart) { return &track_of(hart); }) {}

Timeline::~Timeline() = default;

Timeline::Track& Timeline::track_of(uint32_t hart) {
  std::unique_ptr<Track>& track = tracks_[hart];
  if (!track) track = std::make_unique<Track>(*this, hart);
  return *track;
}

void Timeline::take(const trace::Event& event) {
  const auto* step = std::get_if<trace::Step>(&event);
  const auto* runs = std::get_if<trace::Runs>(&event);
  const auto* gap = std::get_if<trace::Gap>(&event);
  if (step == nullptr && runs == nullptr && (gap == nullptr || gap->data_only))
    return tracker_.take(event);

  const uint32_t hart = trace::hart_of(event);
  Track& track = track_of(hart);
  const CallStack& stack = tracker_.stack_of(hart);
  const std::optional<isa::Privilege> privilege = step != nullptr   ? step->scope.privilege
                                                  : runs != nullptr ? runs->scope.privilege
                                                                    : std::nullopt;
  if (privilege && std::exchange(track.privilege, privilege) != privilege) {
    Cost now = stack.now();
    if (step != nullptr && step->time) now.time = stack.clock().at(*step->time);
    track.mark(now, "privilege", "privilege " + isa::privilege_name(*privilege));
  }
  tracker_.take(event);
  if (step != nullptr && step->trap)
    track.mark(stack.now(), "trap", "trap: " + trace::trap_name(*step->trap));
  if (gap != nullptr)
    track.mark(stack.now(), "gap", fmt::format("gap: {}", trace::reason_name(gap->reason)));
}

void Timeline::finish() {
  tracker_.finish();
  output_.write(std::exchange(buffer_, {}));
}

std::unique_ptr<trace::Fork> Timeline::fork() {
  return std::make_unique<trace::OrderedFork>(*this);
}

}  // namespace hartline::views
