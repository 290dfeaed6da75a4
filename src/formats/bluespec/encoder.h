// Items as bytes.
#pragma once

#include <string>

#include "formats/bluespec/hart_state.h"

namespace hartline::bluespec {

/// Appends to a string. A value that is too wide for its field is an Error that names the setting.
class Encoder {
 public:
  Encoder(const Widths& widths, std::string& bytes) : widths_(widths), bytes_(bytes) {}

  void op(Op op) { bytes_ += static_cast<char>(op); }
  void instruction(uint32_t bits, unsigned length);
  void state(State state, uint64_t value);
  void store_data(uint64_t data, unsigned size);
  void full_register(unsigned address, uint64_t value);

  /// In the shortest form that leads from `before` to `value`.
  void any_register(unsigned address, uint64_t value, const trace::Value& before);

  void request(uint64_t address, MemoryOp op, unsigned size, uint64_t data);
  void response(MemoryOp op, unsigned size, bool failed, uint64_t data);

 private:
  void number(uint64_t value, unsigned size);
  void checked(uint64_t value, unsigned size, std::string_view key);

  const Widths& widths_;
  std::string& bytes_;
};

}  // namespace hartline::bluespec
