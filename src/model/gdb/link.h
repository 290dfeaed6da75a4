// The packets of GDB's remote serial protocol: a request, and its reply.
#pragma once

#include <array>

#include "base/stream.h"

namespace hartline::model::gdb {

class Link {
 public:
  /// Both must outlast it. `name` is the server's, and safe to print.
  Link(ByteSource& from, ByteSink& to, std::string name)
      : from_(from), to_(to), name_(std::move(name)) {}

  /// The reply, with its escapes and runs undone. The request must need no escapes.
  std::string ask(std::string_view request);

  /// A packet that follows a reply.
  std::string receive();

  [[noreturn]] void fail(std::string_view why) const;

 private:
  char next_byte();

  ByteSource& from_;
  ByteSink& to_;
  std::string name_;
  std::array<uint8_t, 4096> buffer_{};
  size_t size_ = 0;
  size_t used_ = 0;
  bool owes_ack_ = false;  // it goes with the next request, which saves a write
};

}  // namespace hartline::model::gdb
