// Reads the log of CV32E40X's `cv32e40x_rvfi_sim_trace` module.
#pragma once

#include "formats/cv32e40x/itb.h"
#include "trace/text_trace.h"

namespace hartline::cv32e40x {

bool recognise(std::span<const uint8_t> head);

/// The log has no instruction bits. They come from `table`, or else `space`; either may be null.
struct ReadOptions {
  isa::Isa isa;
  const InstructionTable* table = nullptr;
  const program::AddressSpace* space = nullptr;
};

/// `name` is for messages. Returns the bytes read.
uint64_t read(ByteSource& source, const std::string& name, const ReadOptions& options,
              trace::Sink& sink, const trace::Messages& messages);

}  // namespace hartline::cv32e40x
