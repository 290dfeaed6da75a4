#include "formats/bluespec/encoder.h"

#include <fmt/core.h>

#include "base/bits.h"
#include "hartline/error.h"

namespace hartline::bluespec {

void Encoder::number(uint64_t value, unsigned size) {
  bytes_.append(std::bit_cast<std::array<char, 8>>(value).data(), size);
}

void Encoder::checked(uint64_t value, unsigned size, std::string_view key) {
  if (value > low_mask(8 * size) || size == 0) {
    throw Error(ErrorCode::usage,
                fmt::format("{:#x} does not fit a bluespec field of {} bits; give a wider one "
                            "with --set {}=BITS",
                            value, 8 * size, key));
  }
  number(value, size);
}

void Encoder::instruction(uint32_t bits, unsigned length) {
  op(length == 2 ? Op::instruction16 : Op::instruction32);
  number(bits, length == 2 ? 2 : 4);
}

void Encoder::state(State state, uint64_t value) {
  op(Op::additional_state);
  number(static_cast<uint8_t>(state), 1);
  checked(value, state_bytes(state, widths_), state == State::pc ? "xlen" : "mlen");
}

void Encoder::store_data(uint64_t data, unsigned size) {
  state(static_cast<State>(static_cast<int>(State::store8) + std::countr_zero(size)),
        data & low_mask(8 * size));
}

void Encoder::full_register(unsigned address, uint64_t value) {
  op(Op::full_register);
  number(address, 2);
  checked(value, register_bytes(address, widths_), address < first_f_address ? "xlen" : "flen");
}

void Encoder::any_register(unsigned address, uint64_t value, const trace::Value& before) {
  const uint64_t mask = low_mask(8 * register_bytes(address, widths_));
  const uint64_t low = (value - before.bits) & 0xff;
  const bool ors = (before.bits | (value & 0xff)) == value;
  const bool adds = ((before.bits + static_cast<uint64_t>(sign_extend(low, 8))) & mask) == value;
  if (before.known != UINT64_MAX || !(ors || adds)) return full_register(address, value);
  // Flags accrue, and other registers count.
  const bool by_or = ors && (!adds || address < first_x_address);
  op(by_or ? Op::or_into_register : Op::add_to_register);
  number(address, 2);
  number(by_or ? value ^ before.bits : low, 1);
}

void Encoder::request(uint64_t address, MemoryOp op, unsigned size, uint64_t data) {
  this->op(Op::memory_request);
  checked(address, widths_.address_bytes(), "mlen");
  number(static_cast<unsigned>(op) | static_cast<unsigned>(std::countr_zero(size)) << 4, 1);
  if (request_has_data(op)) number(data, size);
}

void Encoder::response(MemoryOp op, unsigned size, bool failed, uint64_t data) {
  this->op(Op::memory_response);
  number(static_cast<unsigned>(std::countr_zero(size)) | (failed ? 0x10U : 0U), 1);
  if (response_has_data(op)) number(data, size);
}

}  // namespace hartline::bluespec
