// The common part of the writers whose text for an event depends on no earlier event, which is what
// lets several threads write one file.
#pragma once

#include <functional>
#include <memory>

#include "base/stream.h"
#include "base/text_buffer.h"
#include "trace/sink.h"

namespace hartline::trace {

/// Turns events into text. Each thread has its own, so it may keep caches.
class Formatter {
 public:
  virtual ~Formatter() = default;

  virtual void format(const Event& event, TextBuffer& text) = 0;
};

using FormatterFactory = std::function<std::unique_ptr<Formatter>()>;

std::unique_ptr<Sink> make_text_writer(FormatterFactory factory, ByteSink& output);

}  // namespace hartline::trace
