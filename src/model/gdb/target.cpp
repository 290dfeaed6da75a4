#include "model/gdb/target.h"

#include <fmt/format.h>

#include <algorithm>
#include <pugixml.hpp>

#include "base/text.h"
#include "isa/names.h"

namespace hartline::model::gdb {
namespace {

constexpr std::chrono::seconds patience{10};

std::optional<Location> location_named(const std::string& name) {
  if (name == "pc") return location::pc;
  if (name == "priv") return location::privilege;
  if (name == "fp") return location::x(8);
  for (unsigned index = 0; index < 32; ++index) {
    if (name == isa::x_register_name(index) || name == fmt::format("x{}", index))
      return location::x(index);
    if (name == isa::f_register_name(index) || name == fmt::format("f{}", index))
      return location::f(index);
  }
  const std::optional<uint16_t> csr = isa::csr_number(name);
  return csr ? std::optional(location::csr(*csr)) : std::nullopt;
}

/// Of `size` bytes in hexadecimal, lowest first.
std::optional<uint64_t> little_endian(std::string_view digits, size_t size) {
  if (digits.size() != 2 * size) return std::nullopt;
  std::string number = "0x";
  for (size_t byte = size; byte-- > 0;) number += digits.substr(2 * byte, 2);
  return parse_number(number);
}

bool is_stop(std::string_view reply) {
  return reply.starts_with('T') || reply.starts_with('S');
}

}  // namespace

Target::Target(const std::string& address, unsigned xlen)
    : connection_(address, patience),
      link_(connection_, connection_, connection_.name()),
      xlen_(xlen) {
  // A hart that was running is stopped by the connection, and that is announced unasked.
  if (is_stop(link_.ask("qSupported:xmlRegisters=riscv"))) link_.receive();
  if (!is_stop(link_.ask("?"))) fail("there is no stopped hart");
  unsigned next_number = 0;
  read_description("target.xml", 0, next_number);
  if (!has(location::pc) || !has(location::x(31)) || !has(location::privilege))
    fail("the server describes no RISC-V hart with a 'priv' register");
  if (const unsigned width = 8 * registers_.at(location::pc).bytes; width != xlen)
    fail(fmt::format("the simulator is RV{}, but the trace is RV{}", width, xlen));
  is_physical_ = link_.ask("Qqemu.PhyMemMode:1") == "OK";
}

void Target::read_description(const std::string& annex, unsigned depth, unsigned& next_number) {
  constexpr unsigned deepest = 4;
  constexpr size_t longest = size_t{4} << 20;
  if (depth > deepest || annex.find_first_of("$#}*:") != std::string::npos)
    fail("the description of the registers is malformed");
  std::string xml;
  for (std::string reply = "m"; reply.starts_with('m');) {
    reply = link_.ask(fmt::format("qXfer:features:read:{}:{:x},400", annex, xml.size()));
    if ((!reply.starts_with('l') && (!reply.starts_with('m') || reply.size() == 1)) ||
        xml.size() > longest)
      fail("the server does not describe its registers");
    xml += reply.substr(1);
  }
  pugi::xml_document document;
  if (!document.load_string(xml.c_str())) fail("the description of the registers is not XML");

  pugi::xpath_node_set nodes = document.select_nodes("//reg | //*[@href]");
  nodes.sort();
  for (const pugi::xpath_node& each : nodes) {
    const pugi::xml_node node = each.node();
    if (const pugi::xml_attribute included = node.attribute("href"); !included.empty()) {
      read_description(included.value(), depth + 1, next_number);
      continue;
    }
    const Register found{node.attribute("regnum").as_uint(next_number),
                         node.attribute("bitsize").as_uint() / 8};
    next_number = found.number + 1;
    const std::optional<Location> location = location_named(node.attribute("name").value());
    if (location && found.bytes > 0 && found.bytes <= 8) registers_.emplace(*location, found);
  }
}

std::optional<uint64_t> Target::read(Location location) {
  const Register& which = registers_.at(location);
  return little_endian(link_.ask(fmt::format("p{:x}", which.number)), which.bytes);
}

void Target::write(Location location, uint64_t value) {
  const Register& which = registers_.at(location);
  std::string request = fmt::format("P{:x}=", which.number);
  for (unsigned byte = 0; byte < which.bytes; ++byte)
    request += fmt::format("{:02x}", value >> 8 * byte & 0xff);
  // A CSR may be read-only.
  if (link_.ask(request) != "OK" && location < location::csr0)
    fail("the server does not let a register be written");
}

std::array<uint64_t, 33> Target::read_general() {
  const std::string reply = link_.ask("g");
  const size_t size = xlen_ / 8;
  std::array<uint64_t, 33> values{};
  if (reply.size() < values.size() * 2 * size)
    fail("the server does not let the registers be read");
  for (size_t index = 0; index < values.size(); ++index) {
    const std::optional<uint64_t> value =
        little_endian(std::string_view(reply).substr(index * 2 * size, 2 * size), size);
    if (!value) fail("the server does not let the registers be read");
    values.at(index) = *value;
  }
  return values;
}

std::optional<uint64_t> Target::read_memory(uint64_t address, unsigned size) {
  return little_endian(link_.ask(fmt::format("m{:x},{:x}", address, size)), size);
}

void Target::write_memory(uint64_t address, std::span<const uint8_t> bytes) {
  constexpr size_t piece_size = 512;
  for (size_t done = 0; done < bytes.size(); done += piece_size) {
    const std::span<const uint8_t> piece =
        bytes.subspan(done, std::min(piece_size, bytes.size() - done));
    link_.ask(fmt::format("M{:x},{:x}:{:02x}", address + done, piece.size(), fmt::join(piece, "")));
  }
}

void Target::step() {
  std::string reply = link_.ask("s");
  while (reply.starts_with('O') && reply != "OK") reply = link_.receive();  // console output
  if (reply.starts_with('W') || reply.starts_with('X')) fail("the simulator has ended");
  if (!is_stop(reply)) fail("the server cannot take a single step");
}

}  // namespace hartline::model::gdb
