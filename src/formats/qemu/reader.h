// Reads the log of QEMU's `-d in_asm,exec,nochain,int`: the blocks that it translated, each time
// that one was entered, and the traps.
#pragma once

#include "trace/description.h"
#include "trace/log_reading.h"

namespace hartline::qemu {

bool recognise(std::span<const uint8_t> head);

/// What a log carries, by its first lines.
trace::Description survey(std::span<const uint8_t> head);

void read(LineReader& lines, const trace::LogSetup& setup, trace::Sink& sink);

}  // namespace hartline::qemu
