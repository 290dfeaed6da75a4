// From events, or from a program, to Bluespec's Trace Protocol.
#pragma once

#include "base/stream.h"
#include "base/warning.h"
#include "formats/bluespec/wire.h"
#include "program/image.h"
#include "trace/sink.h"

namespace hartline::bluespec {

struct WriteOptions {
  Widths widths;
  bool incremental = false;  ///< Use opcodes 3, 5 and 6 wherever they serve.
  AmoData amo_data = AmoData::operand;
};

std::unique_ptr<trace::Sink> make_writer(ByteSink& output, const WriteOptions& options,
                                         const Warn& warn);

/// Groups of state initialisation that store each image's bytes and then set the pc to the entry
/// point of the first ELF file.
void write_loading_trace(std::span<const program::Image> images, const Widths& widths,
                         ByteSink& output);

}  // namespace hartline::bluespec
