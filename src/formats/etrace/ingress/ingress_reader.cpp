#include "formats/etrace/ingress/ingress_reader.h"

#include <fmt/core.h>

#include <array>

#include "base/bits.h"
#include "formats/etrace/ingress/data_cells.h"
#include "formats/etrace/ingress/replayer.h"
#include "hartline/error.h"

namespace hartline::etrace {
namespace {

constexpr auto ingress_columns =
    std::to_array<std::string_view>({"itype_0 itype", "cause", "tval", "priv", "iaddr_0 iaddr",
                                     "iretire_0 iretire", "ilastsize_0 ilastsize"});

/// How many groups have a column for `signal`. They must be numbered from 0, with none left out.
unsigned count_groups(const CsvReader& csv, std::string_view signal) {
  unsigned count = 0;
  for (unsigned group = 0; group <= IngressColumns::most_groups; ++group) {
    if (!csv.has(group_names(signal, group))) continue;
    require_column(csv, group_names(signal, count), group_names(signal, group));
    count = group + 1;
  }
  if (count <= IngressColumns::most_groups) return count;
  throw Error(ErrorCode::limit, fmt::format("{}: more than {} groups of {}, the limit",
                                            csv.lines().place(), count - 1, signal));
}

}  // namespace

/// Reads only the signals that are valid in a cycle, since the others may hold anything.
class IngressReader::Rows {
 public:
  Rows(ByteSource& source, std::string name, bool counts_halfwords)
      : csv(source, std::move(name), ingress_columns), counts_halfwords_(counts_halfwords) {
    columns = {.blocks = std::max(1U, count_groups(csv, "itype")),
               .accesses = count_groups(csv, "dretire"),
               .context = context_.in_file,
               .time = time_.in_file,
               .sijump = true,
               .impdef = impdef_.in_file,
               .trigger = trigger_.in_file,
               .halted = halted_.in_file,
               .reset = reset_.in_file};
    has_sideband_ = columns.impdef || columns.trigger || columns.halted || columns.reset;
    for (unsigned group = 0; group < columns.blocks; ++group) {
      if (!block_cells_.emplace_back(csv, group).sijump.in_file) columns.sijump = false;
      if (group == 0) continue;
      for (const std::string_view signal : {"iaddr", "iretire", "ilastsize"}) {
        require_column(csv, group_names(signal, group), group_names("itype", group));
      }
    }
    for (unsigned group = 0; group < columns.accesses; ++group) {
      const DataCells& cells = data_cells_.emplace_back(csv, group);
      columns.split = columns.split || cells.is_split();
      columns.iaddr_lsbs = columns.iaddr_lsbs || cells.has_iaddr_lsbs();
      if (columns.blocks > 1) {  // RVET.4.129
        require_column(csv, group_names("dblock", group), "itype_1");
      }
    }
  }

  /// The current row, if it is not malformed.
  const IngressCycle& parse() {
    cycle_.blocks = {};
    cycle_.accesses = {};
    cycle_.cause = cycle_.tval = 0;
    cycle_.ctype = Ctype::unreported;
    if (csv.is_malformed() || (has_sideband_ && !parse_halt())) return cycle_;
    parse_blocks();
    if (!cycle_.blocks.empty()) {
      cycle_.priv = static_cast<uint8_t>(csv.number(priv_, UINT8_MAX));
      cycle_.context = csv.number(context_);
      cycle_.ctype = static_cast<Ctype>(csv.number_or_zero(ctype_, 3));
      cycle_.time = csv.number(time_);
    } else if (time_.state == CsvCell::State::number) {
      cycle_.time = time_.value;
    }
    if (has_sideband_) parse_sideband();
    if (!data_cells_.empty()) parse_accesses();
    return cycle_;
  }

  CsvReader csv;
  IngressColumns columns;

 private:
  struct BlockCells {
    BlockCells(CsvReader& csv, unsigned group)
        : itype(csv.column(group_names("itype", group), Radix::decimal)),
          iaddr(csv.column(group_names("iaddr", group), Radix::hex)),
          iretire(csv.column(group_names("iretire", group), Radix::decimal)),
          ilastsize(csv.column(group_names("ilastsize", group), Radix::decimal)),
          sijump(csv.column(group_names("sijump", group), Radix::decimal)) {}

    const CsvCell& itype;
    const CsvCell& iaddr;
    const CsvCell& iretire;
    const CsvCell& ilastsize;
    const CsvCell& sijump;
  };

  /// False if the hart is not running and drives nothing else, as before its first reset ends.
  bool parse_halt() {
    const auto is_high = [](const CsvCell& cell) {
      return cell.state == CsvCell::State::number && cell.value == 1;
    };
    cycle_.reset = is_high(reset_);
    cycle_.halted = is_high(halted_);
    cycle_.trace_on = cycle_.trace_off = false;
    const bool undriven = block_cells_[0].itype.state != CsvCell::State::number;
    return !(undriven && (cycle_.reset || cycle_.halted));
  }

  void parse_sideband() {
    cycle_.reset = csv.number_or_zero(reset_, 1) != 0;
    cycle_.halted = csv.number_or_zero(halted_, 1) != 0;
    const bool idle = cycle_.blocks.empty() && impdef_.state != CsvCell::State::number;
    if (!idle) cycle_.impdef = static_cast<uint32_t>(csv.number_or_zero(impdef_, UINT32_MAX));
    const uint64_t trigger =
        trigger_.state == CsvCell::State::blank ? 0 : csv.wide_number(trigger_);
    cycle_.trace_on = bit(trigger, 0);
    cycle_.trace_off = bit(trigger, 1);
    for (unsigned group = 0; group < cycle_.blocks.size(); ++group) {
      const unsigned index = group + 2;
      blocks_.at(group).notify = bit(index < 64 ? trigger : trigger_.high, index % 64);
    }
  }

  void parse_blocks() {
    size_t count = 0;
    for (const BlockCells& cells : block_cells_) {
      const bool first = &cells == block_cells_.data();
      const uint64_t itype =
          first ? csv.number(cells.itype, 15) : csv.number_or_zero(cells.itype, 15);
      const uint64_t iretire = first || itype != 0 ? csv.number(cells.iretire, UINT16_MAX)
                                                   : csv.number_or_zero(cells.iretire, UINT16_MAX);
      if (itype == 0 && iretire == 0) continue;  // RVET.4.35
      if (&cells != &block_cells_[count]) {      // RVET.4.48
        csv.reject(cells.itype, "a group is used, and a lower one is not");
      } else if (count > 0 && is_trap(blocks_[count - 1].itype)) {  // RVET.4.47
        csv.reject(cells.itype, "a group follows one that ends in a trap");
      }
      IngressBlock& block = blocks_[count++];
      block = {.iretire = static_cast<uint32_t>(iretire), .itype = static_cast<Itype>(itype)};
      parse_block(cells, block);
    }
    cycle_.blocks = {blocks_.data(), count};
  }

  void parse_block(const BlockCells& cells, IngressBlock& block) {
    constexpr auto reserved = static_cast<Itype>(7);
    if (block.itype == reserved) csv.reject(cells.itype, "7 is reserved");
    if (is_trap(block.itype)) [[unlikely]] {
      cycle_.cause = csv.number(cause_);
      cycle_.tval = block.itype == Itype::exception ? csv.number(tval_) : tval_.value;
    }
    if (block.iretire == 0) [[unlikely]] {
      if (!is_trap(block.itype)) csv.reject(cells.iretire, "only a trap can retire nothing");
      block.iaddr = block.itype == Itype::exception ? csv.number(cells.iaddr) : cells.iaddr.value;
      block.ilastsize = static_cast<uint8_t>(std::min<uint64_t>(cells.ilastsize.value, 3));
      return;
    }
    block.iaddr = csv.number(cells.iaddr);
    block.ilastsize = static_cast<uint8_t>(csv.number(cells.ilastsize, 3));
    if (cells.sijump.in_file && block.itype >= Itype::uninferable) {
      block.sijump = csv.number_or_zero(cells.sijump, 1) != 0;
    }
    if (counts_halfwords_) {
      if (block.iretire < 1U << block.ilastsize) {
        csv.reject(cells.iretire,
                   "fewer half-words than the last instruction has; if it counts "
                   "instructions, give --set retires_p=1");
      }
    } else if (block.iretire > 1 && !csv.is_malformed()) {
      throw Error(ErrorCode::wrong_parameters,
                  fmt::format("{}: iretire is {}, but retires_p is 1; if it counts half-words, "
                              "give --set retires_p=N, the most instructions in a block",
                              csv.lines().place(), block.iretire));
    }
  }

  void parse_accesses() {
    size_t count = 0;
    for (const DataCells& cells : data_cells_) {
      if (cells.parse(accesses_.at(count), cycle_.blocks.size())) ++count;
    }
    cycle_.accesses = {accesses_.data(), count};
  }

  bool counts_halfwords_;
  bool has_sideband_ = false;
  const CsvCell& cause_ = csv.column("cause", Radix::decimal);
  const CsvCell& tval_ = csv.column("tval", Radix::hex);
  const CsvCell& priv_ = csv.column("priv", Radix::decimal);
  const CsvCell& context_ = csv.column("context", Radix::decimal);
  const CsvCell& ctype_ = csv.column("ctype", Radix::decimal);
  const CsvCell& time_ = csv.column("time", Radix::decimal);
  const CsvCell& impdef_ = csv.column("impdef", Radix::hex);
  const CsvCell& trigger_ = csv.column("trigger", Radix::hex);
  const CsvCell& halted_ = csv.column("halted", Radix::decimal);
  const CsvCell& reset_ = csv.column("reset", Radix::decimal);
  std::vector<BlockCells> block_cells_;
  std::vector<DataCells> data_cells_;

  IngressCycle cycle_;
  std::array<IngressBlock, IngressColumns::most_groups> blocks_;
  std::array<IngressAccess, IngressColumns::most_groups> accesses_;
};

bool looks_like_ingress(std::span<const uint8_t> head) {
  return has_csv_header(head, ingress_columns);
}

IngressReader::IngressReader(ByteSource& source, std::string name, const Parameters& parameters)
    : rows_(std::make_unique<Rows>(source, std::move(name), parameters.port.retires_p > 1)),
      parameters_(parameters) {}

IngressReader::~IngressReader() = default;

const IngressColumns& IngressReader::columns() const {
  return rows_->columns;
}

void IngressReader::check_suits(const Parameters& encoder) const {
  const auto refuse = [&](std::string_view why) {
    throw Error(ErrorCode::wrong_parameters, fmt::format("{}: {}", rows_->csv.lines().name(), why));
  };
  if (encoder.options.sijump && !columns().sijump) {  // RVET.4.53
    refuse(
        "there is no sijump column, so sequentially inferable jumps could not be decoded; add "
        "one for each block, or give --set si-jump=0");
  }
  if ((encoder.port.retires_p > 1) != (parameters_.port.retires_p > 1)) {
    refuse("retires_p says what iretire counts, so it cannot be set for the output alone");
  }
  if (encoder.controls.data_tracing && columns().accesses > 0 &&
      columns().split != encoder.data.split_loads) {
    refuse(columns().split ? "the file has the signals of split loads; give --set split-loads=1"
                           : "the file lacks the signals of split loads; give --set split-loads=0");
  }
}

uint64_t IngressReader::read(IngressSink* signals, trace::Sink* events,
                             const program::Program& program, const trace::Messages& messages) {
  CsvReader& csv = rows_->csv;
  std::optional<Replayer> replayer;
  if (events != nullptr) {
    replayer.emplace(parameters_, columns(), program, csv.lines(), *events, messages);
  }
  IngressCycle halt{.halted = true};
  while (csv.next()) {
    const IngressCycle& cycle = rows_->parse();
    if (csv.is_malformed()) [[unlikely]] {
      const trace::Gap gap = trace::malformed_row(csv);
      messages.on_gap(gap);
      if (replayer) replayer->take(gap);
      if (signals != nullptr) signals->take(0, halt);
      continue;
    }
    halt.time = cycle.time;
    if (replayer) replayer->take(cycle);
    if (signals != nullptr) signals->take(0, cycle);
  }
  if (replayer) replayer->flush();
  csv.report(messages.warn);
  return csv.lines().bytes_read();
}

}  // namespace hartline::etrace
