// Reads a core's RVFI ports, or PicoRV32's trace port, from a simulator's waveform.
#pragma once

#include "formats/vcd/sampler.h"
#include "formats/vcd/selection.h"
#include "trace/pico_port.h"
#include "trace/rvfi_decoder.h"

namespace hartline::vcd {

class Reader {
 public:
  /// Reads the header, and finds the port and its clock.
  Reader(ByteSource& source, std::string name, const Choices& choices);

  [[nodiscard]] Port port() const { return selection_.port; }
  /// None is present unless the port is RVFI.
  [[nodiscard]] const trace::RvfiPorts& ports() const { return ports_; }

  // Each returns the bytes read.

  /// `space` may be null.
  uint64_t read_rvfi(const trace::RvfiOptions& options, const program::AddressSpace* space,
                     trace::Sink& sink, const trace::Messages& messages);
  uint64_t read_picorv32(const program::AddressSpace& space, trace::PicoAddresses addresses,
                         trace::Sink& sink, const trace::Messages& messages);

 private:
  trace::Signal& signal_for(const Variable& variable);
  uint64_t conclude(const trace::Messages& messages) const;

  LineReader lines_;
  Words words_{lines_};
  Selection selection_;
  trace::RvfiPorts ports_;
  trace::Signal trace_valid_;
  trace::Signal trace_data_;
  Sampler sampler_;
  bool sampled_ = false;
};

}  // namespace hartline::vcd
