#include "base/tcp_connection.h"

#include <fmt/core.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include <memory>

#include "base/text.h"
#include "hartline/error.h"

namespace hartline {

TcpConnection::TcpConnection(const std::string& address, std::chrono::seconds patience)
    : name_(printable(address)), patience_(patience) {
  const size_t colon = address.rfind(':');
  std::string host = address.substr(0, colon);
  if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
  const uint64_t port =
      colon != std::string::npos ? parse_number(address.substr(colon + 1)).value_or(0) : 0;
  if (host.empty() || port == 0 || port > UINT16_MAX)
    throw Error(ErrorCode::usage,
                fmt::format("'{}' is not HOST:PORT, such as localhost:1234", name_));

  addrinfo wanted{};
  wanted.ai_socktype = SOCK_STREAM;
  addrinfo* found = nullptr;
  if (const int code = getaddrinfo(host.c_str(), std::to_string(port).c_str(), &wanted, &found);
      code != 0)
    throw Error(ErrorCode::read_failed,
                fmt::format("{}: cannot find the host: {}", name_, gai_strerror(code)));
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> owner(found, freeaddrinfo);

  const timeval limit{.tv_sec = patience.count(), .tv_usec = 0};
  const int on = 1;
  for (const addrinfo* each = found; each != nullptr; each = each->ai_next) {
    socket_ = FileDescriptor(
        socket(each->ai_family, each->ai_socktype | SOCK_CLOEXEC, each->ai_protocol));
    const int fd = socket_.get();
    if (socket_.is_open() && setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &limit, sizeof limit) == 0 &&
        setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &limit, sizeof limit) == 0 &&
        setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on) == 0 &&
        connect(fd, each->ai_addr, each->ai_addrlen) == 0) {
      return;
    }
  }
  fail("cannot connect");
}

size_t TcpConnection::read(std::span<uint8_t> into) {
  for (;;) {
    const ssize_t size = recv(socket_.get(), into.data(), into.size(), 0);
    if (size > 0) return static_cast<size_t>(size);
    if (size == 0)
      throw Error(ErrorCode::read_failed, name_ + ": the connection was closed by the other side");
    if (errno != EINTR) fail("the connection was lost");
  }
}

void TcpConnection::write(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t size = send(socket_.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
    if (size < 0 && errno != EINTR) fail("the connection was lost");
    if (size > 0) bytes.remove_prefix(static_cast<size_t>(size));
  }
}

void TcpConnection::fail(std::string_view what) const {
  const bool is_silent = errno == EAGAIN || errno == EINPROGRESS;
  throw Error(ErrorCode::read_failed,
              is_silent ? fmt::format("{}: no answer in {} seconds", name_, patience_.count())
                        : fmt::format("{}: {}: {}", name_, what, system_reason()));
}

}  // namespace hartline
