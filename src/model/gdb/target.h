// One RISC-V hart behind a GDB server: its registers by name, its memory, and single steps.
#pragma once

#include <map>
#include <vector>

#include "base/tcp_connection.h"
#include "model/gdb/link.h"
#include "model/model.h"

namespace hartline::model::gdb {

/// Every function throws if the server is gone or makes no sense.
class Target {
 public:
  /// `address` is "HOST:PORT". The hart must be stopped, and have this XLEN.
  Target(const std::string& address, unsigned xlen);

  [[nodiscard]] bool has(Location location) const { return registers_.contains(location); }

  /// Whether memory is reached by physical addresses even while the hart translates.
  [[nodiscard]] bool is_physical() const { return is_physical_; }

  /// Nothing if the server refuses.
  std::optional<uint64_t> read(Location location);
  void write(Location location, uint64_t value);

  /// x0 to x31, and the pc.
  std::array<uint64_t, 33> read_general();

  /// Of up to eight bytes. Nothing if the server refuses.
  std::optional<uint64_t> read_memory(uint64_t address, unsigned size);

  /// What the server refuses is left as it was.
  void write_memory(uint64_t address, std::span<const uint8_t> bytes);

  /// One instruction, or its trap.
  void step();

  [[noreturn]] void fail(std::string_view why) const { link_.fail(why); }

 private:
  struct Register {
    unsigned number;
    unsigned bytes;
  };

  void read_description(const std::string& annex, unsigned depth, unsigned& next_number);

  TcpConnection connection_;
  Link link_;
  unsigned xlen_;
  std::map<Location, Register> registers_;
  bool is_physical_ = false;
};

}  // namespace hartline::model::gdb
