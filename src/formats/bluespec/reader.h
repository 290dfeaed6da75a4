// From Bluespec's Trace Protocol to events.
#pragma once

#include "base/stream.h"
#include "formats/bluespec/wire.h"
#include "program/address_space.h"
#include "trace/sink.h"

namespace hartline::trace {
struct Messages;
}  // namespace hartline::trace

namespace hartline::bluespec {

struct ReadOptions {
  Widths widths;
  isa::Isa isa;
  const program::AddressSpace* space = nullptr;
  /// A group holds the next pc, so the first must come from elsewhere. This is taken unless the
  /// trace sets another, or the program has another instruction there.
  std::optional<uint64_t> reset_pc = {};
  AmoData amo_data = AmoData::operand;
};

/// Returns the stream's size.
uint64_t read(ByteSource& source, const ReadOptions& options, trace::Sink& sink,
              const trace::Messages& messages);

}  // namespace hartline::bluespec
