// Threads work by speculation. The stream is cut at packets that look like entry points, and each
// chunk is decoded into a fork of the sink, from a guess at the state there. In order, each guess
// is then compared with the state in which the chunk before really ended. A wrong one costs only
// time: the fork is discarded, and the chunk decoded again from the true state.

#include "formats/etrace/decode/reader.h"

#include <deque>
#include <mutex>

#include "base/pipeline.h"
#include "formats/etrace/decode/part.h"

namespace hartline::etrace {
namespace {

/// What all the forks together may hold. A chunk that makes more is finished in order.
constexpr size_t fork_memory = size_t{64} << 20;

/// Chunks are sized so that a fork holds about this much, which stays in the processor's caches.
constexpr size_t ideal_fork_size = size_t{384} << 10;

constexpr size_t search_step = size_t{16} << 10;
constexpr size_t longest_chunk = size_t{2} << 20;

class Reader {
 public:
  Reader(ByteSource& source, const Parameters& parameters, const program::Program& program,
         trace::Sink& sink, const ReadOptions& options)
      : source_(source),
        parameters_(parameters),
        program_(program),
        sink_(sink),
        options_(options),
        decoder_(make_decoder()),
        cutter_(
            parameters, [this](uint32_t) -> const Options& { return cutter_options_; },
            options.source),
        rule_(parameters, program.needs_sign_extension(parameters.iaddress_width_p)) {}

  std::pair<Totals, StreamDecoder::State> read(const Part& part) {
    rest_ = Window(part.after.value_or(0), part.through ? *part.through + 1 : UINT64_MAX);
    if (part.after) {
      rest_.fill(source_, 1);
      decoder_->start_after_entry(rest_, part.earlier);
      rest_.cut(*part.after);
    }
    const uint64_t first = decoder_->state().scanner.offset;

    // The first chunk shows the stream's modes, and spares a small file the threads.
    const bool parallel = options_.threads > 1 && sink_.fork() != nullptr;
    const size_t size = parallel ? std::min(options_.chunk_size, search_step) : options_.chunk_size;
    do {
      rest_.take_rest(rest_, rest_.until());
      rest_.fill(source_, size);
      decode_in_order(rest_);
    } while (!(parallel && decoder_->state().is_simple()) && !rest_.is_last());
    if (!rest_.is_last()) read_in_parallel();

    decoder_->flush(sink_, !part.through);
    report(*decoder_);
    totals_.bytes = decoder_->state().scanner.offset - first;
    return {totals_, decoder_->state()};
  }

 private:
  struct Chunk {
    Window window = {};
    bool starts_at_entry = false;
    std::unique_ptr<StreamDecoder> decoder;
    std::unique_ptr<trace::Fork> fork;
    StreamDecoder::State guess = {};  // just after the entry point
  };

  /// What the stages before the last may know of its work.
  struct Outlook {
    StreamDecoder::State state;
    size_t chunk_size = 0;
  };

  [[nodiscard]] std::unique_ptr<StreamDecoder> make_decoder() const {
    return std::make_unique<StreamDecoder>(parameters_, program_, *options_.walker,
                                           options_.source);
  }

  void decode_in_order(const Window& window) {
    decoder_->run(window, sink_);
    report(*decoder_);
  }

  void report(StreamDecoder& decoder) {
    const Findings findings = decoder.take_findings();
    for (size_t kind = 0; kind < findings.packets.size(); ++kind)
      totals_.packets[kind] += findings.packets[kind];
    if (!options_.on_gap) return;
    for (const trace::Gap& gap : findings.gaps) options_.on_gap(gap);
  }

  void read_in_parallel() {
    const size_t in_flight = size_t{2} * options_.threads;
    const size_t budget = fork_memory / in_flight;
    for (size_t count = 0; count < in_flight; ++count) {
      spare_chunks_.push_back(
          &chunks_.emplace_back(Chunk{.decoder = make_decoder(), .fork = sink_.fork()}));
    }
    outlook_ = {decoder_->state(), std::min(options_.chunk_size, search_step)};
    rest_.take_rest(rest_, rest_.until());

    bool ended = false;
    std::vector<Chunk*> flying(in_flight);
    const auto start = [&](size_t item) {
      if (ended) return false;
      Chunk& chunk = *(flying[item % in_flight] = &spare_chunk());
      cut_chunk(chunk);
      ended = chunk.window.is_last();
      return true;
    };
    const auto work = [&](size_t item) {
      Chunk& chunk = *flying[item % in_flight];
      if (chunk.starts_at_entry) speculate(chunk, budget);
    };
    Pipeline{start, work, [&](size_t item) { join(*flying[item % in_flight]); }}.run(
        options_.threads, in_flight);
  }

  /// A chunk that ends at an entry point takes that packet, and the next chunk starts with it too.
  void cut_chunk(Chunk& chunk) {
    const Outlook outlook = look();
    Window& window = chunk.window;
    window.take_rest(rest_, rest_.begin());
    chunk.starts_at_entry = rest_starts_at_entry_;

    std::optional<uint64_t> entry;
    cutter_.restore(
        {window.begin() + outlook.chunk_size, true, outlook.state.scanner.data_enabled});
    size_t size = outlook.chunk_size;
    do {
      size += search_step;
      window.fill(source_, size);
      if (outlook.state.is_simple()) entry = find_entry(window, outlook.state);
    } while (!entry && !window.is_last() && size < longest_chunk);

    rest_starts_at_entry_ = entry.has_value();
    rest_.take_rest(window, entry.value_or(window.until()));
    if (entry) window.cut(*entry + 1);
  }

  std::optional<uint64_t> find_entry(const Window& window, const StreamDecoder::State& state) {
    cutter_options_ = state.decoder.options;
    for (;;) {
      if (!cutter_.next_batch(window, state.source, cutter_options_).briefs.empty()) continue;
      const std::optional<Frame> frame = cutter_.next(window);
      if (!frame) return std::nullopt;
      const Packet& packet = frame->packet;
      if (frame->type == Frame::Type::packet && packet.is_entry_point() &&
          program_.space(packet.context)
              .holds(rule_.pc(packet.address << parameters_.iaddress_lsb_p))) {
        return frame->offset;
      }
    }
  }

  void speculate(Chunk& chunk, size_t budget) {
    chunk.decoder->start_after_entry(chunk.window, look().state);
    chunk.guess = chunk.decoder->state();
    chunk.decoder->run(chunk.window, chunk.fork->sink(),
                       [&] { return chunk.fork->held_bytes() > budget; });
  }

  void join(Chunk& chunk) {
    size_t chunk_size = look().chunk_size;
    if (chunk.starts_at_entry && chunk.guess.decoder.probation == 0 && chunk.guess.is_simple() &&
        decoder_->state() == chunk.guess) {
      const uint64_t done = chunk.decoder->state().scanner.offset - chunk.window.begin();
      chunk_size = std::min(done * ideal_fork_size / (chunk.fork->held_bytes() + 1) + 1,
                            options_.chunk_size);
      decoder_->flush(sink_, false);
      report(*decoder_);
      chunk.fork->commit();
      std::swap(decoder_, chunk.decoder);
    } else {
      chunk.fork->discard();
    }
    decode_in_order(chunk.window);

    const std::lock_guard lock(mutex_);
    outlook_ = {decoder_->state(), chunk_size};
    spare_chunks_.push_back(&chunk);
  }

  /// The one used last, whose memory is the likeliest to be in a cache.
  Chunk& spare_chunk() {
    const std::lock_guard lock(mutex_);
    Chunk& chunk = *spare_chunks_.back();
    spare_chunks_.pop_back();
    return chunk;
  }

  Outlook look() {
    const std::lock_guard lock(mutex_);
    return outlook_;
  }

  ByteSource& source_;
  const Parameters& parameters_;
  const program::Program& program_;
  trace::Sink& sink_;
  const ReadOptions& options_;

  // Of the last stage
  std::unique_ptr<StreamDecoder> decoder_;  // has truly decoded all that has been joined
  Totals totals_;

  // Of the first stage
  Window rest_;  // read, and in no chunk yet
  bool rest_starts_at_entry_ = false;
  Options cutter_options_;
  Scanner cutter_;
  AddressRule rule_;

  std::deque<Chunk> chunks_;
  std::mutex mutex_;  // guards all below
  std::vector<Chunk*> spare_chunks_;
  Outlook outlook_;
};

}  // namespace

std::pair<Totals, StreamDecoder::State> read_part(ByteSource& source, const Part& part,
                                                  const Parameters& parameters,
                                                  const program::Program& program,
                                                  trace::Sink& sink, const ReadOptions& options) {
  return Reader(source, parameters, program, sink, options).read(part);
}

Totals read(ByteSource& source, const Parameters& parameters, const program::Program& program,
            trace::Sink& sink, const ReadOptions& options) {
  return read_part(source, {}, parameters, program, sink, options).first;
}

}  // namespace hartline::etrace
