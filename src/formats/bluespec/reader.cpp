#include "formats/bluespec/reader.h"

#include "formats/bluespec/group_reader.h"
#include "formats/bluespec/stream.h"

namespace hartline::bluespec {

uint64_t read(ByteSource& source, const ReadOptions& options, trace::Sink& sink,
              const trace::Messages& messages) {
  GroupReader reader(options, sink, messages);
  const uint64_t size = read_stream(source, options.widths, reader);
  if (size == 0) messages.warn("the trace is empty");
  return size;
}

}  // namespace hartline::bluespec
