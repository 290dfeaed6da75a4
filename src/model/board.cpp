#include "model/board.h"

namespace hartline::model {
namespace {

constexpr uint64_t steps_per_hart_tick = 100;  // as Spike's

namespace clint {
constexpr uint64_t mtimecmp = 0x4000, mtime = 0xbff8;
}  // namespace clint

namespace uart {
constexpr uint64_t data = 0, interrupt_id = 2, line_control = 3, line_status = 5;
constexpr uint8_t no_interrupt = 0x01, divisor_latch = 0x80, transmitter_empty = 0x60;
}  // namespace uart

}  // namespace

Board::Board(System& system, unsigned harts, ByteSink& console)
    : system_(system),
      console_(console),
      steps_per_tick_(steps_per_hart_tick * harts),
      timers_(harts) {
  system.memory.devices = this;
}

uint64_t Board::clock() const {
  return clock_offset_ + (running_ != nullptr ? running_->state.steps : 0);
}

void Board::turn_to(Hart& hart) {
  clock_offset_ = clock() - hart.state.steps;
  running_ = &hart;
}

uint64_t Board::pending(uint32_t hart) {
  const Timer& timer = timers_[hart];
  return timer.software << isa::cause::machine_software |
         uint64_t{time() >= timer.compare ? 1U : 0U} << isa::cause::machine_timer;
}

std::optional<uint64_t> Board::steps_to_timer(uint32_t hart) const {
  const uint64_t compare = timers_[hart].compare;
  if (compare > UINT64_MAX / steps_per_tick_ || compare * steps_per_tick_ <= clock())
    return std::nullopt;
  return compare * steps_per_tick_ - clock();
}

uint64_t Board::clint_word(uint64_t offset) {
  if (offset == clint::mtime) return time();
  if (offset >= clint::mtimecmp) {
    const uint64_t hart = (offset - clint::mtimecmp) / 8;
    return hart < timers_.size() ? timers_[hart].compare : 0;
  }
  const auto software = [&](uint64_t hart) {
    return hart < timers_.size() ? timers_[hart].software : 0;
  };
  return software(offset / 4) | software(offset / 4 + 1) << 32;
}

void Board::set_clint_word(uint64_t offset, uint64_t word) {
  if (offset == clint::mtime) {
    clock_offset_ += word * steps_per_tick_ - clock();
  } else if (offset >= clint::mtimecmp) {
    const uint64_t hart = (offset - clint::mtimecmp) / 8;
    if (hart < timers_.size()) timers_[hart].compare = word;
  } else {
    for (const unsigned half : {0U, 1U}) {
      if (offset / 4 + half < timers_.size())
        timers_[offset / 4 + half].software = word >> 32 * half & 1;
    }
  }
}

uint8_t Board::uart_register(uint64_t offset) const {
  switch (offset) {
    case uart::data: return 0;  // nothing is ever received
    case uart::interrupt_id: return uart::no_interrupt;
    case uart::line_status: return uart::transmitter_empty;
    default: return offset < uart_.size() ? uart_.at(offset) : 0;
  }
}

uint64_t Board::load(const cores::Region& region, uint64_t address, unsigned size) {
  const uint64_t offset = address - region.range.first;
  if (region.kind == cores::Region::Kind::uart) return uart_register(offset);
  if (region.kind != cores::Region::Kind::clint) return 0;
  return clint_word(offset - offset % 8) >> 8 * (offset % 8) & low_mask(8 * size);
}

void Board::store(const cores::Region& region, uint64_t address, unsigned size, uint64_t value) {
  const uint64_t offset = address - region.range.first;
  if (region.kind == cores::Region::Kind::clint) {
    const uint64_t shift = 8 * (offset % 8);
    const uint64_t word = offset - offset % 8;
    set_clint_word(word, (clint_word(word) & ~(low_mask(8 * size) << shift)) | value << shift);
    running_->pause();
  } else if (region.kind == cores::Region::Kind::uart && offset < uart_.size()) {
    if (offset == uart::data && (uart_[uart::line_control] & uart::divisor_latch) == 0)
      print(value);
    uart_.at(offset) = static_cast<uint8_t>(value);
  }
}

void Board::notice_store(uint64_t address, unsigned size) {
  const uint64_t tohost = system_.tohost.value_or(0);
  if (address - tohost >= 8) return;
  if (address + size < tohost + 8) {
    half_a_command_ = system_.memory.read(tohost, 8).value != 0;
  } else if (address == tohost || half_a_command_) {
    obey_command();
  }
  running_->pause();
}

void Board::obey_command() {
  constexpr uint64_t put_character = 0x0101;  // device 1, command 1
  half_a_command_ = false;
  const uint64_t tohost = system_.tohost.value_or(0);
  const uint64_t command = system_.memory.read(tohost, 8).value;
  system_.memory.write(tohost, 8, Bits::of(0));
  if (command >> 48 == put_character) print(command);
  if (command >> 48 != 0 || command == 0) return;
  if (bit(command, 0)) {
    exit_code_ = command >> 1;
  } else {
    call_system(command);
  }
}

/// `arguments` points at the call's number, which its arguments follow and its result replaces.
void Board::call_system(uint64_t arguments) {
  constexpr uint64_t write = 64, exit = 93, no_such_call = 38, longest_write = 1 << 24;
  Memory& memory = system_.memory;
  const auto word = [&](uint64_t index) { return memory.read(arguments + 8 * index, 8).value; };
  uint64_t result = 0 - no_such_call;
  if (word(0) == exit) exit_code_ = word(1);
  if (word(0) == write) {
    result = std::min(word(3), longest_write);
    for (uint64_t index = 0; index < result; ++index) print(memory.read(word(2) + index, 1).value);
  }
  memory.write(arguments, 8, Bits::of(result));
  if (system_.fromhost) memory.write(*system_.fromhost, 8, Bits::of(1));
}

void Board::print(uint64_t character) {
  printed_ += static_cast<char>(character);
}

void Board::flush_console() {
  if (!printed_.empty()) console_.write(printed_);
  printed_.clear();
}

}  // namespace hartline::model
