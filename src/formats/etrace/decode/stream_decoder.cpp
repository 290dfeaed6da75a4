#include "formats/etrace/decode/stream_decoder.h"

#include <fmt/core.h>

#include <utility>

#include "hartline/error.h"

namespace hartline::etrace {
namespace {

/// Few enough events to stay in the first-level cache, and enough to be worth a delivery.
constexpr size_t delivery_size = 512;

constexpr size_t most_harts = 4096;

class PairingSink final : public trace::Sink {
 public:
  PairingSink(Pairer& pairer, trace::Sink& sink) : pairer_(pairer), sink_(sink) {}

  void take(const trace::Event& event) override { pairer_.take(event, sink_); }

 private:
  Pairer& pairer_;
  trace::Sink& sink_;
};

bool keeps_order(const Parameters& parameters) {
  return parameters.controls.filters.for_data == 0 &&
         !(parameters.data.split_loads && parameters.options.no_daddress);
}

}  // namespace

StreamDecoder::Lane::Lane(const Parameters& parameters, const program::Program& program,
                          const Walker& walker, uint32_t id)
    : source(id),
      decoder(parameters, program, walker, id),
      data(parameters),
      pairer(keeps_order(parameters)) {}

StreamDecoder::StreamDecoder(Parameters parameters, const program::Program& program,
                             const Walker& walker, std::optional<uint32_t> only_source)
    : parameters_(std::move(parameters)),
      program_(program),
      walker_(walker),
      only_source_(only_source),
      scanner_(
          parameters_,
          [this](uint32_t source) -> const Options& {
            const auto lane = lanes_.find(source);
            return lane != lanes_.end() ? lane->second.decoder.state().options
                                        : parameters_.options;
          },
          only_source) {}

StreamDecoder::Lane& StreamDecoder::turn_to(uint32_t source) {
  if (lane_ != nullptr && lane_->source == source) return *lane_;
  if (lane_ != nullptr) deliver(*lane_);  // which keeps the harts roughly in step
  const auto [place, added] = lanes_.try_emplace(source, parameters_, program_, walker_, source);
  lane_ = &place->second;
  if (added) lane_->decoder.drain = [this, lane = lane_] { deliver(*lane); };
  if (lanes_.size() > most_harts) {
    throw Error(ErrorCode::limit,
                fmt::format("more than {} source ids; check source-bits", most_harts));
  }
  return *lane_;
}

void StreamDecoder::take(const Frame& frame) {
  switch (frame.type) {
    case Frame::Type::packet: return take_packet(frame);
    case Frame::Type::data: return take_data(frame);
    case Frame::Type::damage:
    case Frame::Type::truncated: return take_fault(frame);
    case Frame::Type::filler:
    case Frame::Type::foreign: break;
  }
}

void StreamDecoder::take_packet(const Frame& frame) {
  Lane& lane = turn_to(frame.label.source);
  const Packet& packet = frame.packet;
  const bool support = packet.kind() == Kind::support;
  if (support && packet.dloss != 0) {
    lane.decoder.take_data(trace::Gap{lane.source, trace::GapReason::lost, frame.offset,
                                      "the encoder reports that it lost data trace", 0, true});
  }
  if (support || !program_.images().empty()) {
    lane.decoder.take(packet, {frame.offset, frame.label.timestamp});
  }
  if (packet.format == 3) lane.data.take(packet);
  if (support) lane.is_extended = packet.mmacas_ext != 0;
}

void StreamDecoder::take_data(const Frame& frame) {
  Lane& lane = turn_to(frame.label.source);
  auto decoded =
      lane.is_extended ? std::nullopt : lane.data.take(frame.payload, lane.decoder.state().options);
  if (decoded) {
    decoded->access.hart = lane.source;
    lane.has_data_fault = false;
    return lane.decoder.take_data(decoded->access);
  }
  lane.data.forget();
  if (std::exchange(lane.has_data_fault, true)) return;
  lane.decoder.take_data(trace::Gap{
      lane.source, trace::GapReason::damaged, frame.offset,
      lane.is_extended
          ? "the data packets are of the draft's MMA/CAS extension, which hartline cannot read"
          : "not a valid data packet",
      0, true});
}

/// There is no telling whose packet it was.
void StreamDecoder::take_fault(const Frame& frame) {
  if (lanes_.empty()) turn_to(only_source_.value_or(0));
  for (auto& [source, lane] : lanes_) {
    lane.data.forget();
    if (frame.type == Frame::Type::damage) {
      lane.decoder.take_damage(frame.fault, frame.offset);
    } else {
      lane.decoder.take_truncation(frame.fault, frame.offset);
    }
  }
}

void StreamDecoder::deliver(Lane& lane) {
  PairingSink pairing(lane.pairer, *sink_);
  lane.decoder.backlog().deliver(lane.decoder.state().has_data ? pairing : *sink_, gaps_);
}

void StreamDecoder::run(const Window& window, trace::Sink& sink,
                        const std::function<bool()>& enough) {
  sink_ = &sink;
  for (bool more = true; more;) {
    Scanner::Batch batch{};
    if (lane_ != nullptr && lane_->decoder.state().mode_probation == 0 &&
        !program_.images().empty()) {
      batch = scanner_.next_batch(window, lane_->source, lane_->decoder.state().options);
    }
    if (!batch.briefs.empty()) {
      lane_->decoder.take(batch.briefs, batch.offset);
    } else if (const std::optional<Frame> frame = scanner_.next(window)) {
      more = !enough || frame->packet.branch_count <= longest_brief_count;
      more ? take(*frame) : scanner_.put_back(*frame);
    } else {
      more = false;
    }
    if (lane_ != nullptr && (!more || lane_->decoder.backlog().size() >= delivery_size)) {
      deliver(*lane_);
      if (enough && enough()) return;
    }
  }
}

void StreamDecoder::flush(trace::Sink& sink, bool ends) {
  sink_ = &sink;
  for (auto& [source, lane] : lanes_) {
    const bool was_following = lane.decoder.state().phase == Decoder::Phase::following;
    if (ends) lane.decoder.finish();
    lane.decoder.backlog().confirm();
    deliver(lane);
    if (ends) lane.pairer.flush(sink, was_following);
  }
}

void StreamDecoder::start_after_entry(const Window& window, const State& earlier) {
  trace::NullSink nowhere;
  sink_ = &nowhere;
  if (!state().is_simple() || (lane_ != nullptr && lane_->source != earlier.source)) {
    lanes_.clear();
    lane_ = nullptr;
  }
  scanner_.restore({window.begin(), false, earlier.scanner.data_enabled});
  turn_to(earlier.source).decoder.reset(earlier.decoder.options);
  if (const std::optional<Frame> frame = scanner_.next(window)) take(*frame);
  flush(nowhere, false);
  take_findings();
  sink_ = nullptr;
}

StreamDecoder::State StreamDecoder::state() const {
  if (lane_ == nullptr)
    return {scanner_.state(), only_source_.value_or(0), {.options = parameters_.options}};
  return {scanner_.state(), lane_->source, lane_->decoder.state(), lanes_.size() == 1};
}

uint64_t StreamDecoder::fitted() const {
  uint64_t sum = 0;
  for (const auto& [source, lane] : lanes_) sum += lane.decoder.fitted();
  return sum;
}

Findings StreamDecoder::take_findings() {
  return {scanner_.take_counts(), std::exchange(gaps_, {})};
}

}  // namespace hartline::etrace
