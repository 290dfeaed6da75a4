// Reads `etrace-ingress`: the signals of the ingress port as CSV, a row a cycle.
#pragma once

#include <memory>

#include "formats/etrace/ingress.h"
#include "formats/etrace/ingress/columns.h"
#include "program/program.h"
#include "trace/text_trace.h"

namespace hartline::etrace {

bool looks_like_ingress(std::span<const uint8_t> head);

class IngressReader {
 public:
  /// Reads the header. `retires_p` says what `iretire` counts.
  IngressReader(ByteSource& source, std::string name, const Parameters& parameters);
  ~IngressReader();

  [[nodiscard]] const IngressColumns& columns() const;

  /// Throws if an encoder with these parameters would misread the signals.
  void check_suits(const Parameters& encoder) const;

  /// Either sink may be null, and neither is finished. To `signals`, a malformed row is a cycle
  /// with `halted` set. `program` may have no images. Returns the bytes read.
  uint64_t read(IngressSink* signals, trace::Sink* events, const program::Program& program,
                const trace::Messages& messages);

 private:
  class Rows;
  std::unique_ptr<Rows> rows_;
  Parameters parameters_;
};

}  // namespace hartline::etrace
