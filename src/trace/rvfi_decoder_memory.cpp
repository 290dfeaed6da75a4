// The part of RvfiDecoder that reads the `rvfi_mem_` ports.
#include "trace/rvfi_decoder.h"
#include "trace/rvfi_memory.h"

namespace hartline::trace {

unsigned RvfiDecoder::operations() const {
  if (nmem_ != 0) return nmem_;
  return nret_ == 1 || structures_ ? operation_limit : 1;
}

void RvfiDecoder::read_memory(const Step& step) {
  const unsigned lanes = xlen_ / 8;
  const size_t first = size_t{channel_} * operations();
  const size_t used = std::max(ports_.mem_rmask.bit_width(), ports_.mem_wmask.bit_width());
  const size_t end =
      std::clamp((used + lanes - 1) >> std::countr_zero(lanes), first + 1, first + operations());
  if (nret_ == 1 && used > end * lanes) fault_ = "a mask of rvfi_mem has more operations than NMEM";

  RvfiOperation operation;
  size_t count = 0;
  for (size_t index = first; index < end; ++index) {
    const Value rmask = ports_.mem_rmask.slice(index * lanes, lanes);
    const Value wmask = ports_.mem_wmask.slice(index * lanes, lanes);
    if (!is_whole(rmask) || !is_whole(wmask)) fault_ = "a mask of rvfi_mem has x or z";
    if ((rmask.bits | wmask.bits) == 0) continue;
    const auto word = [&](const Signal& port) {
      return port.present ? port.slice(index * xlen_, xlen_) : Value{};
    };
    const Value address = word(ports_.mem_addr);
    operation = {.address = is_whole(address) ? std::optional(address.bits) : std::nullopt,
                 .rmask = static_cast<uint8_t>(rmask.bits),
                 .wmask = static_cast<uint8_t>(wmask.bits),
                 .rdata = word(ports_.mem_rdata),
                 .wdata = word(ports_.mem_wdata),
                 .error = ports_.mem_err.slice(index, 1).bits != 0};
    add_accesses_of(operation, xlen_, step.instruction ? &*step.instruction : nullptr, accesses_);
    count = index - first + 1;
  }
  if (count == 0) return;

  keep_unmasked_bytes(operation, xlen_, attributes_);
  const auto carry = [&](std::string_view name, const Signal& port, unsigned width) {
    if (!port.present) return;
    const auto size = static_cast<unsigned>(std::min<size_t>(count * width, 64));
    if (const Value value = port.slice(first * width, size); value.bits != 0) {
      attributes_.push_back({name, value});
    }
  };
  carry("rvfi_mem_exokay", ports_.mem_exokay, 1);
  carry("rvfi_mem_prot", ports_.mem_prot, 3);
  carry("rvfi_mem_atop", ports_.mem_atop, 6);
  carry("rvfi_mem_memtype", ports_.mem_memtype, 2);
  carry("rvfi_mem_dbg", ports_.mem_dbg, 1);
}

}  // namespace hartline::trace
