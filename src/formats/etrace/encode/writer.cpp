#include "formats/etrace/encode/writer.h"

namespace hartline::etrace {

Writer::Writer(const Parameters& parameters, ByteSink* output, Notices::Listener listener,
               const program::Program* program)
    : parameters_(parameters),
      output_(output),
      listener_(std::move(listener)),
      program_(program),
      framer_(parameters, [this](std::span<const uint8_t> bytes) { write(bytes); }) {}

void Writer::turn_to(uint32_t hart) {
  const bool has_ids = framer_.envelope().source_bits() > 0;
  if (!has_ids && encoder_ != nullptr) {
    throw Error(ErrorCode::usage,
                "the trace has several harts; choose one with --hart, or give the packets source "
                "ids with --framing encap --set source-bits=N");
  }
  const uint32_t source = has_ids ? parameters_.transport.source_id + hart : 0;
  hart_ = hart;
  encoder_ =
      &encoders_.try_emplace(hart, parameters_, source, framer_, listener_, program_).first->second;
}

void Writer::write(std::span<const uint8_t> bytes) {
  if (output_ == nullptr) return;
  buffer_.append(reinterpret_cast<const char*>(bytes.data()), bytes.size());
  if (buffer_.size() < size_t{64} << 10) return;
  output_->write(buffer_);
  buffer_.clear();
}

void Writer::finish() {
  if (encoder_ == nullptr) turn_to(0);
  for (auto& [hart, encoder] : encoders_) encoder.finish();
  if (output_ != nullptr) output_->write(buffer_);
  buffer_.clear();
}

EncoderTotals Writer::totals() const {
  EncoderTotals sum;
  for (const auto& [hart, encoder] : encoders_) {
    for (const auto total :
         {&EncoderTotals::cycles, &EncoderTotals::packets, &EncoderTotals::stall_cycles,
          &EncoderTotals::overflows, &EncoderTotals::faults}) {
      sum.*total += encoder.totals().*total;
    }
  }
  sum.bytes = framer_.bytes();
  return sum;
}

}  // namespace hartline::etrace
