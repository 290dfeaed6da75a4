#include "formats/spike_csv/reader.h"

#include <fmt/core.h>

#include <array>
#include <utility>

#include "base/bits.h"
#include "hartline/error.h"
#include "isa/decode_cache.h"
#include "trace/instruction_finder.h"

namespace hartline::spike_csv {
namespace {

constexpr auto required_columns = std::to_array<std::string_view>(
    {"valid", "address", "insn", "privilege", "exception", "ecause", "tval", "interrupt"});

struct Row {
  uint64_t address = 0;
  uint32_t insn = 0;
  isa::Privilege privilege = {};
  std::optional<trace::Trap> trap;
};

class RowParser {
 public:
  explicit RowParser(CsvReader& csv) : csv_(csv) {}

  /// False if the current row is malformed or not valid.
  bool parse(Row& row) {
    if (csv_.number(valid_, 1) == 0) return false;
    row.address = csv_.number(address_);
    row.privilege = static_cast<isa::Privilege>(csv_.number(privilege_, UINT8_MAX));
    const bool interrupt = csv_.number_or_zero(interrupt_, 1) != 0;
    row.trap.reset();
    if (csv_.number_or_zero(exception_, 1) == 0 && !interrupt) {
      row.insn = static_cast<uint32_t>(csv_.number(insn_));
    } else {
      row.insn = static_cast<uint32_t>(insn_.value);
      row.trap = {.cause = csv_.number(ecause_), .interrupt = interrupt};
      if (interrupt) {
        *row.trap->cause &= low_mask(31);  // `mcause` marks an interrupt in its top bit
      } else if (tval_.state != CsvCell::State::blank && tval_.state != CsvCell::State::unknown) {
        row.trap->tval = csv_.number(tval_);
      }
    }
    return !csv_.is_malformed();
  }

 private:
  CsvReader& csv_;
  const CsvCell& valid_ = csv_.column("valid", Radix::decimal);
  const CsvCell& address_ = csv_.column("address", Radix::hex);
  const CsvCell& insn_ = csv_.column("insn", Radix::hex);
  const CsvCell& privilege_ = csv_.column("privilege", Radix::hex);
  const CsvCell& exception_ = csv_.column("exception", Radix::decimal);
  const CsvCell& ecause_ = csv_.column("ecause", Radix::hex);
  const CsvCell& tval_ = csv_.column("tval", Radix::hex);
  const CsvCell& interrupt_ = csv_.column("interrupt", Radix::decimal);
};

/// Looks for what only one of RV32 and RV64 can do.
class XlenWitness {
 public:
  std::optional<unsigned> see(const Row& row) {
    const std::optional<Row> jump = std::exchange(jump_, std::nullopt);
    if (row.trap) return std::nullopt;
    // Older versions of Spike sign-extend the addresses of RV32.
    if (row.address > UINT32_MAX && row.address < ~low_mask(31)) return 64;
    if (jump) {
      const uint64_t step = (row.address - jump->address) & UINT32_MAX;
      const auto offset = static_cast<uint32_t>(rv32_.decode(jump->insn).imm);
      if ((step == 2) != (step == offset)) return step == 2 ? 64 : 32;
    }
    constexpr uint32_t c_jal_or_addiw = 0x2001;
    if ((row.insn & 0xe003) == c_jal_or_addiw) jump_ = row;
    // Custom and reserved compressed encodings prove nothing.
    const uint32_t major = field(row.insn, 6, 0);
    const uint32_t funct3 = field(row.insn, 14, 12);
    const bool word_operation = major == 0x1b || major == 0x3b;
    const bool ld_or_sd = (major == 0x03 || major == 0x23) && funct3 == 3;
    return word_operation || ld_or_sd ? std::optional(64U) : std::nullopt;
  }

  void forget() { jump_.reset(); }

 private:
  isa::Decoder rv32_{isa::Isa::general(32)};
  std::optional<Row> jump_;  // the last row, if it is c.jal to RV32
};

/// The instruction that a trap came to, whose bits in the row are real only if it caused the trap.
void settle_trapped(trace::Step& step, uint64_t pc, trace::InstructionFinder& instructions) {
  if (trace::is_executed(step)) return;
  const isa::Instruction* found = instructions.at(step.space, pc);
  step.instruction = found != nullptr ? std::optional(*found) : std::nullopt;
}

}  // namespace

bool recognise(std::span<const uint8_t> head) {
  return has_csv_header(head, required_columns);
}

unsigned likely_xlen(std::span<const uint8_t> head) {
  // Short of proof, functions save the return address in a word of the hart's own size.
  constexpr uint32_t c_swsp_ra = 0xc006;
  constexpr uint32_t c_sdsp_ra = 0xe006;
  int64_t lean_to_64 = 0;
  MemorySource source(head);
  try {
    CsvReader csv(source, {}, required_columns);
    RowParser parser(csv);
    XlenWitness witness;
    for (Row row; csv.next();) {
      if (parser.parse(row)) {
        if (const std::optional<unsigned> xlen = witness.see(row)) return *xlen;
        if ((row.insn & 0xe07f) == c_sdsp_ra) ++lean_to_64;
        if ((row.insn & 0xe07f) == c_swsp_ra) --lean_to_64;
      } else if (csv.is_malformed()) {
        witness.forget();
      }
    }
  } catch (const Error&) {
    // The reader will meet it again, and can name the file.
  }
  return lean_to_64 > 0 ? 64 : 32;
}

Reader::Reader(ByteSource& source, std::string name)
    : csv_(source, std::move(name), required_columns) {}

uint64_t Reader::read(const program::Program& program, const ReadOptions& options,
                      trace::Sink& sink, const trace::Messages& messages) {
  RowParser parser(csv_);
  isa::DecodeCache decoder(options.isa);
  XlenWitness witness;
  bool assumed = options.xlen_is_assumed;
  trace::InstructionFinder instructions;
  trace::ScopeAnnouncer scopes;
  trace::Event event = trace::Step{.space = program.images().empty() ? nullptr : &program.space()};
  auto& step = std::get<trace::Step>(event);

  for (Row row; csv_.next();) {
    if (!parser.parse(row)) {
      if (!csv_.is_malformed()) continue;
      const trace::Gap gap = trace::malformed_row(csv_);
      messages.on_gap(gap);
      sink.take(gap);
      scopes.forget();
      witness.forget();
      continue;
    }
    if (const std::optional<unsigned> xlen = assumed ? witness.see(row) : std::nullopt) {
      assumed = false;
      if (*xlen != decoder.xlen()) {
        messages.warn(fmt::format(
            "{}: this is RV{}, but the rows before were read as RV{}; give --isa or --elf",
            csv_.lines().place(), *xlen, decoder.xlen()));
        decoder = isa::DecodeCache(isa::Isa::general(*xlen));
      }
    }
    const bool extended = decoder.xlen() == 32 && row.address >= ~low_mask(31);
    const uint64_t pc = extended ? row.address & UINT32_MAX : row.address;
    step.scope.privilege = row.privilege;
    step.pc = pc;
    trace::set_instruction(step, decoder.decode(row.insn));
    step.trap = row.trap;
    if (row.trap) settle_trapped(step, pc, instructions);
    step.length = step.instruction ? step.instruction->length : 0;
    scopes.enter(step.scope, sink);
    sink.take(event);
  }
  csv_.report(messages.warn);
  return csv_.lines().bytes_read();
}

}  // namespace hartline::spike_csv
