#include "base/bits.h"
#include "formats/bluespec/encoder.h"
#include "formats/bluespec/writer.h"

namespace hartline::bluespec {
namespace {

/// Aligned words, as a debug module stores them, with smaller stores at the edges.
void write_stores(const program::Segment& segment, const Widths& widths, ByteSink& output) {
  constexpr size_t enough = size_t{64} << 10;
  std::string bytes;
  Encoder out(widths, bytes);
  for (size_t done = 0; done < segment.bytes.size();) {
    const uint64_t address = segment.address + done;
    unsigned size = 4;
    while (address % size != 0 || size > segment.bytes.size() - done) size /= 2;
    uint64_t data = 0;
    std::memcpy(&data, &segment.bytes[done], size);
    out.op(Op::begin_group);
    out.op(Op::state_initialization);
    out.request(address, MemoryOp::store, size, data);
    out.op(Op::end_group);
    done += size;
    if (bytes.size() >= enough || done == segment.bytes.size()) {
      output.write(bytes);
      bytes.clear();
    }
  }
}

}  // namespace

void write_loading_trace(std::span<const program::Image> images, const Widths& widths,
                         ByteSink& output) {
  for (const program::Image& image : images) {
    for (const program::Segment& segment : image.segments) write_stores(segment, widths, output);
  }
  if (const std::optional<uint64_t> entry = program::entry_point(images)) {
    std::string bytes;
    Encoder out(widths, bytes);
    out.op(Op::begin_group);
    out.op(Op::state_initialization);
    out.state(State::pc, *entry);
    out.op(Op::end_group);
    output.write(bytes);
  }
}

}  // namespace hartline::bluespec
