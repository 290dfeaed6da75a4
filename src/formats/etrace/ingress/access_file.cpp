#include "formats/etrace/ingress/access_file.h"

#include <array>
#include <deque>

#include "formats/etrace/ingress/data_cells.h"
#include "formats/etrace/ingress/data_signals.h"

namespace hartline::etrace {
namespace {

constexpr auto access_columns =
    std::to_array<std::string_view>({"dretire", "dtype", "daddr", "dsize", "data"});

bool has_value(const CsvCell& cell) {
  return cell.state == CsvCell::State::number || cell.state == CsvCell::State::wide;
}

class AccessWriter final : public trace::Sink {
 public:
  AccessWriter(ByteSink& output, const Warn& warn)
      : rows_(output, "etrace-accesses", "DRETIRE,DTYPE,DADDR,DSIZE,DATA"),
        absent_(warn, true, true),
        unmarked_gap_(warn),
        stray_response_(warn),
        no_accesses_(warn) {}

  void take(const trace::Event& event) override {
    if (const auto* access = std::get_if<trace::Access>(&event)) {
      add(access->hart, *access);
    } else if (const auto* step = std::get_if<trace::Step>(&event)) {
      for (const trace::Access& made : step->accesses) add(step->scope.hart, made);
    } else if (std::holds_alternative<trace::Gap>(event)) {
      unmarked_gap_(
          "etrace-accesses cannot mark a gap, so the rows on each side of one are adjacent");
    }
  }

  void finish() override {
    release(0);
    if (empty_) no_accesses_("the trace has no data accesses");
    rows_.flush();
  }

 private:
  using Part = trace::Access::Part;

  /// A load that is still unanswered after so many others is written without its value.
  static constexpr size_t most_waiting = 4096;

  void add(uint32_t hart, const trace::Access& access) {
    rows_.require_hart(hart);
    empty_ = false;
    if (access.part == Part::whole && waiting_.empty()) return write(access);
    if (access.part == Part::response) {
      answer(access);
    } else {
      waiting_.push_back(access);
    }
    release(most_waiting);
  }

  void answer(const trace::Access& response) {
    const auto request = std::find_if(waiting_.rbegin(), waiting_.rend(), [&](const auto& access) {
      return access.part == Part::request && access.tag == response.tag;
    });
    if (request == waiting_.rend()) {
      return stray_response_("some loaded values answer no load in the trace, and are left out");
    }
    (trace::is_atomic(request->type) ? request->operand : request->data) = response.data;
    request->part = Part::whole;
  }

  void release(size_t most_kept) {
    while (!waiting_.empty() &&
           (waiting_.front().part == Part::whole || waiting_.size() > most_kept)) {
      waiting_.front().part = Part::whole;
      write(waiting_.front());
      waiting_.pop_front();
    }
  }

  void write(const trace::Access& access) {
    absent_.check(access);
    const IngressAccess signals = to_signals(access, false);
    rows_.start_row();
    rows_.decimal(1);
    rows_.decimal(signals.dtype);
    rows_.hex(signals.daddr);
    rows_.decimal(signals.dsize);
    rows_.hex(signals.data, signals.data_high);
    rows_.end_row();
  }

  trace::RowWriter rows_;
  std::deque<trace::Access> waiting_;  // a request, and all that came after it
  bool empty_ = true;
  AbsenceWarnings absent_;
  WarnOnce unmarked_gap_;
  WarnOnce stray_response_;
  WarnOnce no_accesses_;
};

}  // namespace

bool looks_like_accesses(std::span<const uint8_t> head) {
  return has_csv_header(head, access_columns);
}

AccessReader::AccessReader(ByteSource& source, std::string name)
    : csv_(source, std::move(name), access_columns) {}

uint64_t AccessReader::read(trace::Sink& sink, const trace::Messages& messages) {
  const CsvCell& dretire = csv_.column("dretire", Radix::decimal);
  const CsvCell& dtype = csv_.column("dtype", Radix::decimal);
  const CsvCell& daddr = csv_.column("daddr", Radix::hex);
  const CsvCell& dsize = csv_.column("dsize", Radix::decimal);
  const CsvCell& data = csv_.column("data", Radix::hex);
  while (csv_.next()) {
    IngressAccess signals{.dretire = csv_.number(dretire, 1) != 0};
    if (signals.dretire) {
      parse_type_and_size(csv_, dtype, dsize, false, signals);
      if (has_value(daddr)) signals.daddr = csv_.number(daddr);
      if (has_value(data)) parse_data(csv_, data, signals);
    }
    if (csv_.is_malformed()) {
      trace::Gap gap = trace::malformed_row(csv_);
      gap.data_only = true;
      messages.on_gap(gap);
      sink.take(gap);
    } else if (signals.dretire) {
      trace::Access access = retired_access(signals, false);
      if (!has_value(daddr)) access.address.reset();
      if (!has_value(data)) access.data = access.operand = {};
      sink.take(access);
    }
  }
  csv_.report(messages.warn);
  return csv_.lines().bytes_read();
}

std::unique_ptr<trace::Sink> make_access_writer(ByteSink& output, const Warn& warn) {
  return std::make_unique<AccessWriter>(output, warn);
}

}  // namespace hartline::etrace
