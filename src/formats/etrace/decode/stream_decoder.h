// A scanner joined to a decoder for each hart: from windows of bytes to events, on one thread.
#pragma once

#include <functional>
#include <map>

#include "formats/etrace/decode/data_decoder.h"
#include "formats/etrace/decode/decoder.h"
#include "formats/etrace/decode/pairer.h"
#include "formats/etrace/decode/scanner.h"

namespace hartline::etrace {

/// What a stretch of decoding found, beside its events.
struct Findings {
  PacketCounts packets{};
  std::vector<trace::Gap> gaps;
};

/// A source's id is its hart's number. With no program, only data trace is decoded.
class StreamDecoder {
 public:
  struct State {
    Scanner::State scanner;
    uint32_t source = 0;
    Decoder::State decoder;  ///< Of that source.
    bool alone = true;       ///< No other source has been decoded.

    /// Whether the state after the next sync packet can be guessed.
    [[nodiscard]] bool is_simple() const {
      return alone && !decoder.has_data &&
             !(decoder.options.resync_disabled && decoder.options.uses_tables());
    }

    bool operator==(const State&) const = default;
  };

  StreamDecoder(Parameters parameters, const program::Program& program, const Walker& walker,
                std::optional<uint32_t> only_source = {});
  StreamDecoder(const StreamDecoder&) = delete;
  StreamDecoder& operator=(const StreamDecoder&) = delete;

  /// Decodes the packets that are left in the window. With `enough`, stops once that says so, and
  /// before a packet that may stand for more events than memory holds.
  void run(const Window& window, trace::Sink& sink, const std::function<bool()>& enough = {});

  /// Believes all that is held, and passes it on. With `ends`, the stream is over.
  void flush(trace::Sink& sink, bool ends);

  /// Takes up the state that most likely follows the entry point at the start of the window, given
  /// the state at some earlier place. That packet's own events are not kept.
  void start_after_entry(const Window& window, const State& earlier);

  [[nodiscard]] State state() const;
  [[nodiscard]] uint64_t fitted() const;

  /// Since the last call.
  Findings take_findings();

 private:
  struct Lane {
    Lane(const Parameters& parameters, const program::Program& program, const Walker& walker,
         uint32_t id);

    uint32_t source;
    Decoder decoder;
    DataDecoder data;
    Pairer pairer;
    bool is_extended = false;  ///< Its data packets are in a later format.
    bool has_data_fault = false;
  };

  Lane& turn_to(uint32_t source);
  void take(const Frame& frame);
  void take_packet(const Frame& frame);
  void take_data(const Frame& frame);
  void take_fault(const Frame& frame);
  void deliver(Lane& lane);

  Parameters parameters_;
  const program::Program& program_;
  const Walker& walker_;
  std::optional<uint32_t> only_source_;
  Scanner scanner_;
  std::map<uint32_t, Lane> lanes_;
  Lane* lane_ = nullptr;         // of the last packet
  trace::Sink* sink_ = nullptr;  // during `run` and `flush`
  std::vector<trace::Gap> gaps_;
};

}  // namespace hartline::etrace
