// The devices of a machine that runs: a CLINT, a 16550 UART, and the host behind `tohost`.
#pragma once

#include "base/stream.h"
#include "model/system.h"

namespace hartline::model {

class Board final : public Devices {
 public:
  /// Both must outlast it.
  Board(System& system, unsigned harts, ByteSink& console);

  uint64_t load(const cores::Region& region, uint64_t address, unsigned size) override;
  void store(const cores::Region& region, uint64_t address, unsigned size, uint64_t value) override;
  uint64_t time() override { return clock() / steps_per_tick_; }
  void notice_store(uint64_t address, unsigned size) override;

  /// Each step of this hart now moves the clock.
  void turn_to(Hart& hart);

  /// The bits of `mip` that the CLINT drives.
  uint64_t pending(uint32_t hart);

  /// Until a hart's timer interrupt becomes pending. Absent if it is, or never will be.
  [[nodiscard]] std::optional<uint64_t> steps_to_timer(uint32_t hart) const;

  /// Lets time pass while no hart runs.
  void skip(uint64_t steps) { clock_offset_ += steps; }

  /// Whether only the lower half of a command is in `tohost`, as on RV32. The upper half may
  /// follow, or may already be right.
  [[nodiscard]] bool has_half_a_command() const { return half_a_command_; }
  void obey_command();

  /// Set once the program has asked to end.
  [[nodiscard]] std::optional<uint64_t> exit_code() const { return exit_code_; }

  /// Passes on what the program has printed.
  void flush_console();

 private:
  struct Timer {
    uint64_t software = 0;
    uint64_t compare = UINT64_MAX;
  };

  [[nodiscard]] uint64_t clock() const;
  /// The CLINT's doubleword at this offset, which is a multiple of 8.
  uint64_t clint_word(uint64_t offset);
  void set_clint_word(uint64_t offset, uint64_t word);
  [[nodiscard]] uint8_t uart_register(uint64_t offset) const;
  void call_system(uint64_t arguments);
  void print(uint64_t character);

  System& system_;
  ByteSink& console_;
  std::string printed_;
  Hart* running_ = nullptr;
  uint64_t clock_offset_ = 0;  // from the running hart's steps to the clock
  uint64_t steps_per_tick_;
  std::vector<Timer> timers_;
  std::array<uint8_t, 8> uart_{};
  bool half_a_command_ = false;
  std::optional<uint64_t> exit_code_;
};

}  // namespace hartline::model
