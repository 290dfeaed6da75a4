// Neighbours find the same cut, each on its own and from the bytes around it. The later one starts
// from a guess at the state there. The earlier one arrives with the true state, and checks the
// guess.

#include "formats/etrace/decode/shard.h"

#include <fmt/core.h>

#include "formats/etrace/decode/part.h"
#include "hartline/error.h"

namespace hartline::etrace {
namespace {

class Sharder {
 public:
  Sharder(const SeekableFile& file, const Parameters& parameters, const program::Program& program,
          const ReadOptions& options)
      : file_(file), parameters_(parameters), program_(program), quiet_{.source = options.source} {
    trace::NullSink nowhere;
    opening_ = read(Part{.through = step}, nowhere, quiet_).second;
    if (!opening_.alone || opening_.decoder.has_data) {
      throw Error(ErrorCode::unsupported,
                  "--shard cannot cut data trace, or several harts at once; --hart picks one");
    }
  }

  std::pair<Totals, StreamDecoder::State> read(Part part, trace::Sink& sink,
                                               const ReadOptions& options) const {
    part.earlier = opening_;
    return read_part(*file_.open_at(part.after.value_or(0)), part, parameters_, program_, sink,
                     options);
  }

  [[nodiscard]] bool is_guess_at(uint64_t entry, const StreamDecoder::State& state) const {
    trace::NullSink nowhere;
    return state.decoder.probation == 0 && state == read({entry, entry}, nowhere, quiet_).second;
  }

  /// The first entry point after `offset` whose guess agrees with decoding from the one before.
  [[nodiscard]] std::optional<uint64_t> cut_after(uint64_t offset) const {
    if (!opening_.is_simple()) return std::nullopt;
    Scanner scanner(
        parameters_, [&](uint32_t) -> const Options& { return opening_.decoder.options; },
        quiet_.source);
    scanner.restore({offset, true, opening_.scanner.data_enabled});
    const std::unique_ptr<ByteSource> source = file_.open_at(offset);
    Window window(offset, UINT64_MAX);
    std::optional<uint64_t> before;
    trace::NullSink nowhere;
    do {
      window.take_rest(window, window.until());
      window.fill(*source, step);
      while (const std::optional<Frame> frame = scanner.next(window)) {
        if (frame->type != Frame::Type::packet || !frame->packet.is_entry_point()) continue;
        if (before &&
            is_guess_at(frame->offset, read({before, frame->offset}, nowhere, quiet_).second))
          return frame->offset;
        before = frame->offset;
      }
    } while (!window.is_last());
    return std::nullopt;
  }

 private:
  static constexpr size_t step = size_t{16} << 10;

  const SeekableFile& file_;
  const Parameters& parameters_;
  const program::Program& program_;
  ReadOptions quiet_;
  StreamDecoder::State opening_;  // after the first bytes, which show the stream's modes
};

}  // namespace

Totals read_shard(const SeekableFile& file, uint32_t index, uint32_t count,
                  const Parameters& parameters, const program::Program& program, trace::Sink& sink,
                  const ReadOptions& options) {
  const Sharder sharder(file, parameters, program, options);
  const auto cut = [&](uint32_t number) {
    return number == 0 || number == count ? std::nullopt
                                          : sharder.cut_after(file.size / count * number);
  };
  const Part part{cut(index), cut(index + 1)};
  if (index > 0 && part.after == part.through) return {};

  const bool is_in_order =
      index == 0 || (part.after && *part.after < part.through.value_or(UINT64_MAX));
  if (is_in_order) {
    const auto [totals, state] = sharder.read(part, sink, options);
    // The instruction that the last packet reports is held back, and so is the next shard's first.
    const Position& next = state.decoder.position;
    if (part.through && next.retired) sink.continues_at(state.source, next.pc);
    if (!part.through || sharder.is_guess_at(*part.through, state)) return totals;
  }
  throw Error(ErrorCode::unsupported,
              fmt::format("the trace cannot be cut exactly at byte {}, since its modes have "
                          "changed or it is damaged there; "
                          "decode it whole, or in another number of shards",
                          part.through.value_or(0)));
}

}  // namespace hartline::etrace
