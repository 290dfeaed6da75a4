#include "isa/isa.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/text.h"
#include "hartline/error.h"

namespace hartline::isa {
namespace {

constexpr std::string_view digits = "0123456789";

struct Implication {
  std::string_view extension;
  std::string_view implied;
};

constexpr auto implications = std::to_array<Implication>({
    {"g", "i m a f d zicsr zifencei"},
    {"b", "zba zbb zbs"},
    {"q", "d"},
    {"d", "f"},
    {"f", "zicsr"},
    {"c", "zca"},
    {"zce", "zca zcb zcmp zcmt"},
    {"zcb", "zca"},
    {"zcd", "zca d"},
    {"zcf", "zca f"},
    {"zcmp", "zca"},
    {"zcmt", "zca zicsr"},
});

/// Removes "2" or "2p1" from the front.
void skip_version(std::string_view& text) {
  const auto skip_digits = [&] {
    const size_t count = std::min(text.find_first_not_of(digits), text.size());
    text.remove_prefix(count);
    return count > 0;
  };
  if (skip_digits() && text.size() >= 2 && text[0] == 'p' && text[1] >= '0' && text[1] <= '9') {
    text.remove_prefix(1);
    skip_digits();
  }
}

/// Removes "2" or "2p1" from the back.
std::string_view without_version(std::string_view name) {
  const std::string_view stem = name.substr(0, name.find_last_not_of(digits) + 1);
  if (stem.size() == name.size() || !stem.ends_with('p')) return stem;
  const std::string_view major = stem.substr(0, stem.size() - 1);
  const size_t end = major.find_last_not_of(digits) + 1;
  return end < major.size() ? major.substr(0, end) : stem;
}

}  // namespace

Isa Isa::parse(std::string_view text) {
  const auto malformed = [&](std::string_view why) {
    return Error(ErrorCode::usage, fmt::format("ISA string '{}': {}", printable(text), why));
  };
  const std::string lower = lower_case(trim(text));
  if (lower.size() < 5 || !(lower.starts_with("rv32") || lower.starts_with("rv64")) ||
      std::string_view("ieg").find(lower[4]) == std::string_view::npos) {
    throw malformed("it must begin with rv32 or rv64 and then i, e or g, as in rv64gc_zba");
  }
  if (lower.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") != std::string::npos) {
    throw malformed("it may hold only letters, digits and underscores");
  }

  Isa isa;
  isa.xlen_ = lower[2] == '3' ? 32 : 64;
  for (std::string_view part : split(std::string_view(lower).substr(4), '_')) {
    while (!part.empty()) {
      if (part.size() > 1 && (part[0] == 'z' || part[0] == 's' || part[0] == 'x')) {
        isa.add(without_version(part));
        break;
      }
      if (digits.find(part[0]) != std::string_view::npos) {
        throw malformed("a version number must follow its extension directly, as in rv32i2p1");
      }
      isa.add(part.substr(0, 1));
      part.remove_prefix(1);
      skip_version(part);
    }
  }

  const bool push_pop = isa.has("zcmp") || isa.has("zcmt");
  if (push_pop && isa.has("zcd")) throw malformed("Zcmp and Zcmt use the encodings of Zcd");
  if (!push_pop && isa.has("c") && isa.has("d")) isa.add("zcd");
  return isa;
}

Isa Isa::general(unsigned xlen) {
  return parse(xlen == 32 ? "rv32gc" : "rv64gc");
}

bool Isa::has(std::string_view extension) const {
  return std::find(extensions_.begin(), extensions_.end(), extension) != extensions_.end();
}

void Isa::add(std::string_view extension) {
  if (has(extension)) return;
  extensions_.emplace_back(extension);
  for (const Implication& implication : implications) {
    if (implication.extension != extension) continue;
    for (const std::string_view implied : split(implication.implied, ' ')) add(implied);
  }
}

}  // namespace hartline::isa
