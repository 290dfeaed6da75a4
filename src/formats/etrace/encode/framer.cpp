#include "formats/etrace/encode/framer.h"

#include <fmt/core.h>

#include "hartline/error.h"

namespace hartline::etrace {

Framer::Framer(const Parameters& parameters, Write write)
    : transport_(parameters.transport),
      envelope_(parameters),
      write_(std::move(write)),
      pads_(transport_.block_size > 0 || transport_.alignment > 1 || transport_.null_interval > 0) {
  const auto require = [](bool holds, const std::string& otherwise) {
    if (!holds) throw Error(ErrorCode::bad_parameter, otherwise);
  };
  const bool timed = transport_.timestamps != Timestamps::none;
  if (transport_.framing == Framing::reference) {
    require(!pads_ && !timed && transport_.source_bits.value_or(0) == 0,
            "reference framing has no source ids, timestamps or null packets; use --framing encap");
    return;
  }
  require(!timed || envelope_.timestamp_bytes() > 0, "timestamps need timestamp-bytes");
  require(!parameters.controls.data_tracing || envelope_.type_bits() > 0,
          "data trace needs type-bits of 1 or more");
  require(transport_.block_size == 0 || transport_.block_size >= Envelope::longest,
          fmt::format("block-size must be at least {}", Envelope::longest));
  require(transport_.block_size % std::max(transport_.alignment, 1U) == 0,
          "block-size must be a multiple of alignment");
}

void Framer::pad_for(size_t size) {
  uint64_t start = offset_;
  const auto round_up = [&](uint64_t unit) { start += (unit - start % unit) % unit; };
  if (transport_.null_interval > 0 && offset_ >= next_null_run_) {
    start += envelope_.null_run();
    next_null_run_ = start + transport_.null_interval;
  }
  if (transport_.alignment > 0) round_up(transport_.alignment);
  const uint64_t block = transport_.block_size;
  if (block > 0 && start % block + size > block) round_up(block);
  emit_nulls(start - offset_);
}

/// A run that is long enough to find a packet by ends in `null.alignment`.
void Framer::emit_nulls(uint64_t count) {
  if (count == 0) return;
  std::vector<uint8_t> nulls(count);
  if (count >= envelope_.null_run() && transport_.framing != Framing::atb) nulls.back() = 0x80;
  emit(nulls);
}

}  // namespace hartline::etrace
