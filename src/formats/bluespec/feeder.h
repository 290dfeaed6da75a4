// From a stream that is pushed in pieces of any size to events, each as soon as its group ends.
#pragma once

#include <memory>

#include "formats/bluespec/reader.h"

namespace hartline::bluespec {

/// Bytes that come straight from a core have no transport to spoil them, so after the first damage
/// it does not look for a way back in, and takes nothing more.
class Feeder {
 public:
  /// The sink must outlast it.
  Feeder(const ReadOptions& options, trace::Sink& sink, const trace::Messages& messages);
  ~Feeder();

  void push(std::span<const uint8_t> bytes);

  /// Ends the last group, or reports that it is cut short.
  void finish();

  [[nodiscard]] bool is_damaged() const;

 private:
  class Stream;
  std::unique_ptr<Stream> stream_;
};

}  // namespace hartline::bluespec
