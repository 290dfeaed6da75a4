// A scanner joined to a decoder: from windows of bytes to events, on one thread.
#pragma once

#include <functional>

#include "formats/etrace/decode/decoder.h"
#include "formats/etrace/decode/scanner.h"

namespace hartline::etrace {

/// What a stretch of decoding found, beside its events.
struct Findings {
  PacketCounts packets{};
  std::vector<trace::Gap> gaps;
};

class StreamDecoder {
 public:
  struct State {
    Scanner::State scanner;
    Decoder::State decoder;

    bool operator==(const State&) const = default;
  };

  StreamDecoder(const Parameters& parameters, const program::Program& program,
                const Walker& walker);

  /// Decodes the packets that are left in the window. Stops sooner once `enough` says so.
  void run(const Window& window, trace::Sink& sink, const std::function<bool()>& enough = {});

  /// Believes all that is held, and passes it on. With `ends`, the stream is over.
  void flush(trace::Sink& sink, bool ends);

  /// Takes up the state that most likely follows the entry point at the start of the window, given
  /// the state at some earlier place. That packet's own events are not kept.
  void start_after_entry(const Window& window, const State& earlier);

  [[nodiscard]] State state() const { return {scanner_.state(), decoder_.state()}; }
  [[nodiscard]] uint64_t fitted() const { return decoder_.fitted(); }

  /// Since the last call.
  Findings take_findings();

 private:
  bool step(const Window& window);

  Scanner scanner_;
  Decoder decoder_;
  std::vector<trace::Gap> gaps_;
};

}  // namespace hartline::etrace
