// A client's TCP connection, on which nothing waits for ever.
#pragma once

#include <chrono>

#include "base/file_descriptor.h"
#include "base/stream.h"

namespace hartline {

/// Every failure, and a silence longer than `patience`, throws an error that names the peer.
class TcpConnection final : public ByteSource, public ByteSink {
 public:
  /// `address` is "HOST:PORT", with an IPv6 host in brackets.
  TcpConnection(const std::string& address, std::chrono::seconds patience);

  /// Never returns 0: it is an error if the peer closes the connection.
  size_t read(std::span<uint8_t> into) override;
  void write(std::string_view bytes) override;

  /// For messages: safe to print.
  [[nodiscard]] const std::string& name() const { return name_; }

 private:
  [[noreturn]] void fail(std::string_view what) const;

  std::string name_;
  std::chrono::seconds patience_;
  FileDescriptor socket_;
};

}  // namespace hartline
