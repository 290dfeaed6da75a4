// A path as one hexadecimal pc a line.
#pragma once

#include <string>

#include "base/stream.h"
#include "program/address_space.h"
#include "trace/sink.h"

namespace hartline::trace {
struct Messages;
}  // namespace hartline::trace

namespace hartline::pcs {

bool recognise(std::span<const uint8_t> head);

struct ReadOptions {
  std::string name;                              ///< For messages.
  const program::AddressSpace* space = nullptr;  ///< For the instruction bits, if there is one.
  bool rv32 = false;                             ///< Undo the sign extension of addresses.
};

/// Returns the file's size.
uint64_t read(ByteSource& source, const ReadOptions& options, trace::Sink& sink,
              const trace::Messages& messages);

}  // namespace hartline::pcs
