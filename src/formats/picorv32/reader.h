// PicoRV32's trace as its test bench writes it: a word of nine hexadecimal digits a line.
#pragma once

#include "base/stream.h"
#include "trace/pico_port.h"

namespace hartline::picorv32 {

bool recognise(std::span<const uint8_t> head);

/// `name` is for messages. Returns the file's size.
uint64_t read(ByteSource& source, const std::string& name, const program::AddressSpace& space,
              trace::PicoAddresses addresses, trace::Sink& sink, const trace::Messages& messages);

}  // namespace hartline::picorv32
