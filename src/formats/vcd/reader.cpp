#include "formats/vcd/reader.h"

#include <fmt/core.h>

#include "base/text.h"
#include "hartline/error.h"

namespace hartline::vcd {

Reader::Reader(ByteSource& source, std::string name, const Choices& choices)
    : lines_(source, std::move(name)),
      selection_(select(
          read_declarations(words_, lower_case(choices.clock.substr(choices.clock.rfind('.') + 1))),
          choices, lines_.name())),
      sampler_(words_, selection_.clock,
               selection_.port == Port::rvfi ? ports_.valid : trace_valid_) {
  for (const Variable& variable : selection_.variables) {
    trace::Signal& signal = signal_for(variable);
    signal.width = std::max(signal.width, variable.offset + variable.width);
  }
  for (const Variable& variable : selection_.variables)
    sampler_.watch(variable, signal_for(variable));
  if (ports_.valid.width > trace::RvfiDecoder::channel_limit) {
    throw Error(ErrorCode::limit, fmt::format("{}: rvfi_valid has more than {} channels, the limit",
                                              lines_.name(), trace::RvfiDecoder::channel_limit));
  }
}

trace::Signal& Reader::signal_for(const Variable& variable) {
  if (selection_.port == Port::rvfi) return *ports_.bind(variable.name);
  return variable.name == "trace_valid" ? trace_valid_ : trace_data_;
}

uint64_t Reader::read_rvfi(const trace::RvfiOptions& options, const program::AddressSpace* space,
                           trace::Sink& sink, const trace::Messages& messages) {
  trace::RvfiDecoder decoder(ports_, options, space, sink, messages.on_gap);
  for (Sampler::Stop stop{}; (stop = sampler_.next()) != Sampler::Stop::end;) {
    const trace::RvfiPlace place{lines_.number(), lines_.offset(), sampler_.time()};
    if (stop == Sampler::Stop::edge) {
      sampled_ = true;
      decoder.take(place);
    } else {
      decoder.gap(place, sampler_.gap().message, sampler_.gap().reason);
    }
  }
  return conclude(messages);
}

uint64_t Reader::read_picorv32(const program::AddressSpace& space, trace::PicoAddresses addresses,
                               trace::Sink& sink, const trace::Messages& messages) {
  constexpr unsigned word_width = 36;
  trace::PicoPort port(space, addresses, sink, messages);
  for (Sampler::Stop stop{}; (stop = sampler_.next()) != Sampler::Stop::end;) {
    if (stop == Sampler::Stop::gap) {
      port.lose(sampler_.gap());
    } else if (trace_valid_.low.bits == 0) {
      port.lose(trace::gap_at(lines_, trace::GapReason::damaged, "trace_valid is x or z"));
    } else {
      sampled_ = true;
      port.take(
          {trace_data_.slice(0, word_width), lines_.number(), lines_.offset(), sampler_.time()});
    }
  }
  port.finish();
  return conclude(messages);
}

uint64_t Reader::conclude(const trace::Messages& messages) const {
  if (!sampled_) {
    messages.warn(fmt::format(
        "{}: the trace is empty: the port is never valid at a rising edge of {}; if that is not "
        "the clock, name it with --set clock=PATH",
        lines_.name(), printable(selection_.clock.name)));
  }
  lines_.report_skipped(messages.warn);
  return lines_.bytes_read();
}

}  // namespace hartline::vcd
