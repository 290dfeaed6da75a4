#include "formats/etrace/decode/stream_decoder.h"

#include <utility>

namespace hartline::etrace {
namespace {

/// Few enough events to stay in the first-level cache, and enough to be worth a delivery.
constexpr size_t delivery_size = 512;

}  // namespace

StreamDecoder::StreamDecoder(const Parameters& parameters, const program::Program& program,
                             const Walker& walker)
    : scanner_(parameters), decoder_(parameters, program, walker) {}

/// Takes one frame, which may be of any kind. False if the window has no more.
bool StreamDecoder::step(const Window& window) {
  const std::optional<Frame> frame = scanner_.next(window, decoder_.state().options);
  if (!frame) return false;
  switch (frame->type) {
    case Frame::Type::packet: decoder_.take(frame->packet, frame->offset); break;
    case Frame::Type::damage: decoder_.take_damage(frame->fault, frame->offset); break;
    case Frame::Type::truncated: decoder_.take_truncation(frame->fault, frame->offset); break;
    case Frame::Type::filler:
    case Frame::Type::data: break;
  }
  return true;
}

void StreamDecoder::run(const Window& window, trace::Sink& sink,
                        const std::function<bool()>& enough) {
  for (bool more = true; more;) {
    const Scanner::Batch batch = scanner_.next_batch(window, decoder_.state().options);
    if (batch.briefs.empty()) {
      more = step(window);
    } else {
      decoder_.take(batch.briefs, batch.offset);
    }
    if (!more || decoder_.backlog().size() >= delivery_size) {
      decoder_.backlog().deliver(sink, gaps_);
      if (enough && enough()) return;
    }
  }
}

void StreamDecoder::flush(trace::Sink& sink, bool ends) {
  if (ends) decoder_.finish();
  decoder_.backlog().confirm();
  decoder_.backlog().deliver(sink, gaps_);
}

void StreamDecoder::start_after_entry(const Window& window, const State& earlier) {
  scanner_.restore({window.begin(), false, earlier.scanner.data_enabled});
  decoder_.reset(earlier.decoder.options);
  step(window);
  trace::NullSink nowhere;
  flush(nowhere, false);
  take_findings();
}

Findings StreamDecoder::take_findings() {
  return {scanner_.take_counts(), std::exchange(gaps_, {})};
}

}  // namespace hartline::etrace
