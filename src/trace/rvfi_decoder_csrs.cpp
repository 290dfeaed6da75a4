// The part of RvfiDecoder that reads the `rvfi_csr_` ports.
#include "isa/csr.h"
#include "trace/rvfi_decoder.h"
#include "trace/rvfi_memory.h"

namespace hartline::trace {

inline void RvfiDecoder::add_csr(const CsrPort& port) {
  constexpr uint16_t mnxti = 0x345;
  const RvfiPorts::Csr& csr = *port.signals;
  const size_t offset = (size_t{port.element} * nret_ + channel_) * port.width;
  const auto masked = [&](const Signal& data, uint64_t mask) {
    const Value value = data.slice(offset, port.width);
    return Value{value.bits & mask, value.known & mask};
  };
  const auto add = [&](std::vector<Register>& list, uint16_t number, uint64_t mask, Value value) {
    const uint64_t all = low_mask(xlen_);
    if ((mask & all) != 0) {
      add_register(list, RegisterFile::csr, number, {value.bits & all, value.known | ~all});
    }
    if (port.width > xlen_ && mask >> 32 != 0) {
      add_register(list, RegisterFile::csr, number + isa::csr::upper_half,
                   {value.bits >> 32, value.known >> 32 | ~all});
    }
  };

  uint64_t rmask = csr.rmask.slice(offset, port.width).bits;
  if (!csr.rmask.present && port.element == 0) rmask = low_mask(xlen_);
  if (!csr.rdata.present) rmask = 0;
  const Value read = masked(csr.rdata, rmask);
  add(reads_, port.number, rmask, read);

  const uint64_t wmask = csr.wmask.slice(offset, port.width).bits;
  if (wmask == 0 || !csr.wdata.present) return;
  const Value written = masked(csr.wdata, wmask);
  if (port.number != mnxti) {
    // The bits that were not written are as they were read.
    add(writes_, port.number, wmask,
        {written.bits | (read.bits & ~wmask), written.known | (read.known & ~wmask)});
  } else if (ports_.csr("mstatus") == nullptr) {
    add(writes_, isa::csr::mstatus, wmask, written);  // a write of mnxti is one of mstatus
  }
}

void RvfiDecoder::read_csrs() {
  for (const CsrPort& port : csrs_) add_csr(port);
}

}  // namespace hartline::trace
