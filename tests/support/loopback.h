// A TCP port on the loopback interface that belongs to a test.
#pragma once

#include <netinet/in.h>
#include <sys/socket.h>

#include <stdexcept>

#include "base/file_descriptor.h"

namespace hartline::test {

/// It refuses connections until `listen` is called. A child process inherits it.
struct LoopbackPort {
  LoopbackPort() : socket(::socket(AF_INET, SOCK_STREAM, 0)) {
    sockaddr_in place{
        .sin_family = AF_INET, .sin_port = 0, .sin_addr = {htonl(INADDR_LOOPBACK)}, .sin_zero = {}};
    socklen_t size = sizeof place;
    if (bind(socket.get(), reinterpret_cast<sockaddr*>(&place), size) != 0 ||
        getsockname(socket.get(), reinterpret_cast<sockaddr*>(&place), &size) != 0) {
      throw std::runtime_error(system_reason());
    }
    number = ntohs(place.sin_port);
  }

  void listen() const { ::listen(socket.get(), 1); }
  [[nodiscard]] std::string address() const { return "127.0.0.1:" + std::to_string(number); }

  FileDescriptor socket;
  uint16_t number = 0;
};

}  // namespace hartline::test
