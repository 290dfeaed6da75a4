// The trace for a person to read: a line an instruction, and a marked line for all else.
#pragma once

#include <memory>

#include "base/stream.h"
#include "isa/disassembler.h"
#include "trace/sink.h"

namespace hartline::views {

struct ListingOptions {
  bool source = false;  ///< Add each instruction's file and line.
  bool colour = false;
  isa::Spelling spelling = isa::Spelling::aliases;
};

std::unique_ptr<trace::Sink> make_listing(ByteSink& output, const ListingOptions& options = {});

}  // namespace hartline::views
