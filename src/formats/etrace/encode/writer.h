// An E-Trace stream from the ingress signals of one hart or several.
#pragma once

#include <map>
#include <memory>

#include "base/stream.h"
#include "formats/etrace/encode/hart_encoder.h"

namespace hartline::etrace {

/// Each hart has an encoder of its own, whose source id is the hart's number plus `source-id`.
class Writer final : public IngressSink {
 public:
  /// With no `output`, the bytes are only counted.
  Writer(const Parameters& parameters, ByteSink* output, Notices::Listener listener,
         const program::Program* program = nullptr);

  void take(uint32_t hart, const IngressCycle& cycle) override {
    if (hart != hart_ || encoder_ == nullptr) [[unlikely]]
      turn_to(hart);
    encoder_->take(cycle);
  }

  void finish() override;

  [[nodiscard]] EncoderTotals totals() const;

 private:
  void turn_to(uint32_t hart);
  void write(std::span<const uint8_t> bytes);

  Parameters parameters_;
  ByteSink* output_;
  Notices::Listener listener_;
  const program::Program* program_;
  std::string buffer_;
  Framer framer_;
  std::map<uint32_t, HartEncoder> encoders_;
  uint32_t hart_ = 0;
  HartEncoder* encoder_ = nullptr;  // of `hart_`
};

}  // namespace hartline::etrace
