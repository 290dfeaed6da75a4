#include "formats/jsonl/reader.h"

#include <fmt/core.h>

#include "base/bits.h"
#include "base/text.h"
#include "formats/jsonl/record.h"
#include "formats/jsonl/usual_record.h"
#include "isa/decode_cache.h"
#include "program/program.h"
#include "trace/instruction_finder.h"
#include "trace/text_trace.h"

namespace hartline::jsonl {
namespace {

bool opens_object(std::string_view line) {
  return line.starts_with('{') || trim(line).starts_with('{');
}

uint32_t fields_in(const trace::Access& access) {
  uint32_t fields = access.address ? uint32_t{trace::has_addresses} : 0;
  if (access.data.is_absent()) return fields;
  return fields |
         (access.type == trace::AccessType::load ? trace::has_load_data : trace::has_store_data);
}

uint32_t fields_in(const Record& record) {
  using namespace trace;
  if (record.kind == Kind::change) return has_state_changes;
  if (record.kind == Kind::annotation) return has_annotations;
  if (record.kind == Kind::access) return fields_in(record.rest->access);
  uint32_t fields = 0;
  const auto add = [&](bool present, uint32_t field) { fields |= present ? field : 0; };
  add(record.insn.has_value(), has_instruction);
  add(record.scope.privilege.has_value(), has_privilege);
  add(record.scope.context.has_value(), has_context);
  add(record.debug_mode.has_value(), has_debug_mode);
  add(record.order.has_value(), has_order);
  add(record.next_pc.has_value(), has_next_pc);
  add(record.time.has_value(), has_time);
  add(record.kind == Kind::trap,
      record.interrupt ? has_interrupts : has_exceptions | has_trapping_pcs);
  add(record.cause.has_value(), has_causes);
  add(record.tval.has_value(), has_tval);
  for (const Register& entry : record.reads) {
    add(entry.file == RegisterFile::x, has_x_reads);
    add(entry.file == RegisterFile::csr, has_csr_reads);
  }
  constexpr std::array written = {has_x_writes, has_f_writes, has_v_writes, has_csr_writes};
  for (const Register& entry : record.writes) fields |= written.at(static_cast<size_t>(entry.file));
  for (const Access& access : record.accesses) fields |= fields_in(access);
  return fields;
}

/// Whether it has an address or an integer that RV32 could not.
bool shows_rv64(const Record& record) {
  const uint64_t pc = record.pc.value_or(0);
  return (pc > UINT32_MAX && pc < ~low_mask(31)) ||
         std::any_of(record.writes.begin(), record.writes.end(), [](const trace::Register& write) {
           return write.file == trace::RegisterFile::x && write.value.bits > UINT32_MAX;
         });
}

class EventMaker {
 public:
  EventMaker(const LineReader& lines, const program::Program& program, const isa::Isa& isa,
             trace::Sink& sink, const trace::Messages& messages)
      : lines_(lines), program_(program), sink_(sink), messages_(messages), decoder_(isa) {}

  void take(const Record& record, Kind kind) {
    const Record::Rest& rest = *record.rest;
    const uint32_t hart = record.scope.hart;
    switch (kind) {
      case Kind::retire:
      case Kind::trap: return take_step(record, kind == Kind::trap);
      case Kind::access: return sink_.take(rest.access);
      case Kind::annotation: return sink_.take(trace::Annotation{hart, rest.text});
      case Kind::status:
        has_statuses_ = true;
        return sink_.take(trace::Status{record.scope, rest.before, record.time});
      case Kind::change:
        return sink_.take(trace::StateChange{
            hart, rest.change, record.next_pc ? record.next_pc : record.pc, record.scope.privilege,
            record.writes, record.accesses, record.attributes, lines_.number(), lines_.offset()});
      case Kind::idle_loop:
        return sink_.take(
            trace::IdleLoop{record.scope, rest.first, rest.instructions, space_of(record.scope)});
      case Kind::gap:
        return take_gap(
            {hart, rest.reason, rest.offset, printable(rest.text), rest.line, rest.data_only});
      case Kind::trace: return;
    }
  }

  /// A gap that the file records keeps its place in the first trace, but is told by its place here.
  void take_gap(const trace::Gap& gap) {
    messages_.on_gap(trace::gap_at(lines_, gap.reason, gap.message));
    sink_.take(gap);
    scopes_.forget();
  }

 private:
  [[nodiscard]] const program::AddressSpace* space_of(const trace::Scope& scope) const {
    return program_.images().empty() ? nullptr : &program_.space(scope.context);
  }

  void take_step(const Record& record, bool traps) {
    auto& step = std::get<trace::Step>(event_);
    step.scope = record.scope;
    step.space = space_of(record.scope);
    step.pc = traps && record.epc ? record.epc : record.pc;
    step.trap.reset();
    if (traps) step.trap = trace::Trap{record.cause, record.interrupt, record.tval};
    step.instruction.reset();
    if (record.insn) {
      trace::set_instruction(step, decoder_.decode(static_cast<uint32_t>(*record.insn)));
    } else if (step.pc && (!traps || (record.pc && !record.interrupt))) {
      if (const auto* found = instructions_.at(step.space, *step.pc)) step.instruction = *found;
    }
    step.length = record.length == 0 && step.instruction ? step.instruction->length : record.length;
    step.time = record.time;
    step.accesses = record.accesses;
    step.reads = record.reads;
    step.writes = record.writes;
    step.next_pc = record.next_pc;
    step.order = record.order;
    step.debug_mode = record.debug_mode;
    step.slot = record.slot;
    step.attributes = record.attributes;
    step.line = lines_.number();
    step.offset = lines_.offset();
    if (!has_statuses_) scopes_.enter(step.scope, sink_);
    sink_.take(event_);
  }

  const LineReader& lines_;
  const program::Program& program_;
  trace::Sink& sink_;
  const trace::Messages& messages_;
  isa::DecodeCache decoder_;
  trace::InstructionFinder instructions_;
  trace::ScopeAnnouncer scopes_;
  bool has_statuses_ = false;  // the file announces its own scopes
  trace::Event event_ = trace::Step{};
};

}  // namespace

bool recognise(std::span<const uint8_t> head) {
  const std::string text = normalise_text(head);
  RecordParser parser;
  for (const std::string_view line : split(text, '\n')) {
    const Record* record = opens_object(line) ? parser.parse(line) : nullptr;
    if (record != nullptr && record->kind) return true;
  }
  return false;
}

trace::Description describe(std::span<const uint8_t> head) {
  const std::string text = normalise_text(head);
  RecordParser parser;
  trace::Description description;
  for (const std::string_view line : split(text, '\n')) {
    const Record* record = opens_object(line) ? parser.parse(line) : nullptr;
    if (record == nullptr) continue;
    if (record->kind == Kind::trace) {
      description = record->rest->description;
      if (record->rest->has_fields) break;
    } else {
      description.fields |= fields_in(*record);
      if (!description.xlen && shows_rv64(*record)) description.xlen = 64;
    }
  }
  return description;
}

uint64_t read(ByteSource& source, const std::string& name, const program::Program& program,
              const isa::Isa& isa, trace::Sink& sink, const trace::Messages& messages) {
  LineReader lines(source, name);
  RecordParser parser;
  UsualRecords usual;
  EventMaker maker(lines, program, isa, sink, messages);
  WarnOnce warn_of_key(messages.warn);
  while (const std::optional<std::string_view> line = lines.next()) {
    if (const Record* record = usual.parse(*line)) {
      maker.take(*record, Kind::retire);
      continue;
    }
    if (!opens_object(*line)) {
      // The tail of a record is damage, and other text is a banner or console output.
      if (trim(*line).ends_with('}') && line->find("\":") != std::string_view::npos) {
        maker.take_gap(trace::gap_at(lines, trace::GapReason::damaged,
                                     "column 1: the start of the object is missing"));
      } else if (!trim(*line).empty()) {
        lines.skip(*line);
      }
      continue;
    }
    const Record* record = parser.parse(*line);
    if (record == nullptr) {
      maker.take_gap(trace::gap_at(lines, trace::GapReason::damaged, parser.fault()));
    } else if (!record->kind) {
      lines.skip(*line);
    } else {
      maker.take(*record, *record->kind);
    }
    if (warn_of_key.is_due() && !parser.unknown_key().empty()) {
      warn_of_key(fmt::format("{}: the key {} is not hartline's; it and any others are ignored",
                              lines.place(), excerpt(parser.unknown_key())));
    }
  }
  lines.report_if_empty(messages.warn);
  lines.report_skipped(messages.warn);
  return lines.bytes_read();
}

}  // namespace hartline::jsonl
