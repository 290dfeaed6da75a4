#include "trace/text_trace.h"

#include <fmt/core.h>

#include <charconv>

#include "hartline/error.h"

namespace hartline::trace {
namespace {

constexpr size_t widest_cell = 33;  // 128 bits, and a comma

}  // namespace

void ScopeAnnouncer::announce(const Scope& scope, Sink& sink) {
  sink.take(Status{.scope = scope, .before = last_});
  last_ = scope;
}

RowWriter::RowWriter(ByteSink& output, std::string_view format, std::string_view header)
    : output_(output),
      format_(format),
      row_room_(widest_cell *
                static_cast<size_t>(std::count(header.begin(), header.end(), ',') + 1)) {
  text_.append(header);
  text_.append("\n");
}

void RowWriter::flush() {
  output_.write(text_.view());
  text_.clear();
}

void RowWriter::adopt(uint32_t hart) {
  if (hart_) {
    throw Error(ErrorCode::usage,
                fmt::format("{} holds one hart, and the trace has harts {} and {}; choose one "
                            "with --hart",
                            format_, *hart_, hart));
  }
  hart_ = hart;
}

void RowWriter::long_decimal(uint64_t value) {
  end_ = std::to_chars(end_, end_ + widest_cell, value).ptr;
  *end_++ = ',';
}

}  // namespace hartline::trace
