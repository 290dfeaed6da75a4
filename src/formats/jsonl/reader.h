// Events from lines of JSON: all that the writer gives, or as few keys as a script has.
#pragma once

#include "base/stream.h"
#include "program/address_space.h"
#include "trace/description.h"
#include "trace/sink.h"

namespace hartline::program {
class Program;
}  // namespace hartline::program

namespace hartline::trace {
struct Messages;
}  // namespace hartline::trace

namespace hartline::jsonl {

bool recognise(std::span<const uint8_t> head);

/// What the file's first line says of it, or else what the lines in `head` hold.
trace::Description describe(std::span<const uint8_t> head);

/// `name` is for messages. Returns the file's size.
uint64_t read(ByteSource& source, const std::string& name, const program::Program& program,
              const isa::Isa& isa, trace::Sink& sink, const trace::Messages& messages);

}  // namespace hartline::jsonl
