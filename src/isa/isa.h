// ISA strings, such as "rv64imafdc_zicsr_zba".
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace hartline::isa {

class Isa {
 public:
  /// Takes either letter case and version numbers ("rv32i2p1_m2p0"), and keeps extensions that it
  /// does not know. Throws if the string is malformed or contradicts itself.
  static Isa parse(std::string_view text);

  /// RV32GC or RV64GC.
  static Isa general(unsigned xlen);

  [[nodiscard]] unsigned xlen() const { return xlen_; }

  /// Named, or implied by one that is. The name is in lower case.
  [[nodiscard]] bool has(std::string_view extension) const;

  /// Those that are named or implied.
  [[nodiscard]] const std::vector<std::string>& extensions() const { return extensions_; }

  /// Whether the encodings of c.fsdsp mean Zcmp and Zcmt. They do wherever they cannot mean the
  /// former, since tools that predate those extensions cannot name them.
  [[nodiscard]] bool has_push_pop() const { return !has("zcd"); }

 private:
  void add(std::string_view extension);

  unsigned xlen_ = 0;
  std::vector<std::string> extensions_;
};

}  // namespace hartline::isa
