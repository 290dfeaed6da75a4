#include "model/gdb/link.h"

#include <fmt/core.h>

#include <numeric>
#include <utility>

#include "base/text.h"
#include "hartline/error.h"

namespace hartline::model::gdb {
namespace {

constexpr size_t longest_reply = size_t{1} << 20;

uint8_t checksum_of(std::string_view text) {
  return static_cast<uint8_t>(
      std::accumulate(text.begin(), text.end(), 0U,
                      [](unsigned sum, char byte) { return sum + static_cast<uint8_t>(byte); }));
}

}  // namespace

void Link::fail(std::string_view why) const {
  throw Error(ErrorCode::read_failed, fmt::format("{}: {}", name_, why));
}

char Link::next_byte() {
  if (used_ == size_) {
    size_ = from_.read(buffer_);
    used_ = 0;
    if (size_ == 0) fail("the connection was closed by the other side");
  }
  return static_cast<char>(buffer_.at(used_++));
}

std::string Link::ask(std::string_view request) {
  to_.write(fmt::format("{}${}#{:02x}", std::exchange(owes_ack_, false) ? "+" : "", request,
                        checksum_of(request)));
  return receive();
}

std::string Link::receive() {
  constexpr std::string_view stranger = "the answer is not GDB's remote protocol";
  if (std::exchange(owes_ack_, false)) to_.write("+");
  // TCP loses nothing, so a request to send again is as wrong as any other byte.
  for (size_t acks = 0;; ++acks) {
    const char byte = next_byte();
    if (byte == '$') break;
    if (byte != '+' || acks == longest_reply) fail(stranger);
  }
  std::string sent;
  for (char byte = next_byte(); byte != '#'; byte = next_byte()) {
    if (sent.size() == longest_reply) fail(stranger);
    sent += byte;
  }
  const std::string digits{'0', 'x', next_byte(), next_byte()};
  if (parse_number(digits) != checksum_of(sent)) fail("a reply has the wrong checksum");
  owes_ack_ = true;

  std::string reply;
  for (size_t at = 0; at < sent.size(); ++at) {
    if (sent[at] != '}' && sent[at] != '*') {
      reply += sent[at];
    } else if (++at == sent.size() || (sent[at - 1] == '*' && (reply.empty() || sent[at] < ' '))) {
      fail(stranger);
    } else if (sent[at - 1] == '}') {
      reply += static_cast<char>(sent[at] ^ 0x20);
    } else {
      reply.append(static_cast<size_t>(sent[at] - 29), reply.back());
    }
  }
  return reply;
}

}  // namespace hartline::model::gdb
