#include "formats/jsonl/writer.h"

#include "base/bits.h"
#include "base/overloaded.h"
#include "formats/jsonl/json_text.h"
#include "formats/jsonl/names.h"
#include "trace/text_writer.h"

namespace hartline::jsonl {
namespace {

unsigned digits_of(const isa::Instruction& instruction) {
  return instruction.length == 2 ? 4 : 8;
}

/// Adds the keys of one event to an open object.
class EventKeys {
 public:
  EventKeys(JsonText& json, bool places) : json_(json), places_(places) {}

  void operator()(const trace::Step& step) {
    json_.string("event", step.trap ? "trap" : "retire");
    if (step.pc && trace::is_executed(step)) json_.hex("pc", *step.pc);
    if (step.instruction) json_.hex("insn", step.instruction->bits, digits_of(*step.instruction));
    if (step.length != 0 && (!step.instruction || step.instruction->length != step.length)) {
      json_.number("length", step.length);
    }
    if (step.trap) {
      step.pc ? json_.hex("epc", *step.pc) : json_.literal("epc", "null");
      if (step.trap->cause) json_.number("cause", *step.trap->cause);
      json_.flag("interrupt", step.trap->interrupt);
      json_.string("name", trap_name(*step.trap));
      if (step.trap->tval) json_.hex("tval", *step.trap->tval);
    }
    add(step.scope);
    if (step.time) json_.number("time", *step.time);
    add_list("accesses", step.accesses);
    if (step.order) json_.number("order", *step.order);
    if (step.slot != 0) json_.number("slot", step.slot);
    if (step.debug_mode) json_.flag("debug_mode", *step.debug_mode);
    if (step.next_pc) json_.hex("next_pc", *step.next_pc);
    add_list("reads", step.reads);
    add_list("writes", step.writes);
    add_list("attributes", step.attributes);
    add_place(step.line, step.offset);
  }

  void operator()(const trace::Access& access) {
    json_.string("event", "access");
    add(access);
    json_.number("hart", access.hart);
  }

  void operator()(const trace::StateChange& change) {
    json_.string("event", "change");
    json_.number("hart", change.hart);
    json_.string("reason", change_causes.at(static_cast<size_t>(change.cause)));
    // "pc" is only ever that of an instruction.
    if (change.pc) json_.hex("next_pc", *change.pc);
    if (change.privilege) json_.string("privilege", isa::privilege_name(*change.privilege));
    add_list("writes", change.writes);
    add_list("accesses", change.accesses);
    add_list("attributes", change.attributes);
    add_place(change.line, change.offset);
  }

  void operator()(const trace::Annotation& annotation) {
    json_.string("event", "annotation");
    json_.string("text", annotation.text);
    json_.number("hart", annotation.hart);
  }

  void operator()(const trace::Status& status) {
    json_.string("event", "status");
    add(status.scope);
    if (status.time) json_.number("time", *status.time);
    if (!status.before) return;
    json_.open("before", '{');
    add(*status.before);
    json_.close('}');
  }

  void operator()(const trace::IdleLoop& loop) {
    json_.string("event", "idle-loop");
    json_.hex("first", loop.first);
    json_.number("instructions", loop.instructions);
    add(loop.scope);
  }

  void operator()(const trace::Gap& gap) {
    json_.string("event", "gap");
    json_.string("reason", trace::reason_name(gap.reason));
    json_.number("offset", gap.offset);
    json_.string("message", gap.message);
    json_.number("hart", gap.hart);
    if (gap.line > 0) json_.number("line", gap.line);
    if (gap.data_only) json_.flag("data_only", true);
  }

  void operator()(const trace::Description& description) {
    json_.string("event", "trace");
    for (const auto& [key, value] :
         {std::pair("xlen", description.xlen), std::pair("flen", description.flen),
          std::pair("vlen", description.vlen), std::pair("harts", description.harts),
          std::pair("slots", description.slots)}) {
      if (value) json_.number(key, *value);
    }
    if (description.changed_only) json_.flag("changed_only", true);
    json_.open("fields", '[');
    for (unsigned index = 0; index < field_keys.size(); ++index) {
      if (bit(description.fields, index)) json_.string({}, field_keys.at(index));
    }
    json_.close(']');
  }

  void add(const trace::Scope& scope) {
    json_.number("hart", scope.hart);
    if (scope.privilege) json_.string("privilege", isa::privilege_name(*scope.privilege));
    if (scope.context) json_.hex("context", *scope.context);
  }

 private:
  void add(const trace::Access& access) {
    json_.string("type", trace::access_name(access.type));
    if (access.address) json_.hex("address", *access.address);
    if (access.size > 0) json_.number("size", access.size);
    json_.value("data", "data_known", access.data);
    json_.value("operand", "operand_known", access.operand);
    if (access.error) json_.flag("error", true);
    const bool split = access.part != trace::Access::Part::whole;
    if (split) json_.string("part", access_parts.at(static_cast<size_t>(access.part)));
    if (split || access.tag != 0) json_.number("tag", access.tag);
    if (access.physical_address) json_.hex("physical_address", *access.physical_address);
    if (places_ && access.place != 0) json_.number("place", access.place);
  }

  void add(const trace::Register& entry) {
    json_.string("register", trace::register_name(entry.file, entry.index));
    json_.value("value", "known", entry.value, entry.upper);
    if (places_ && entry.place != 0) json_.number("place", entry.place);
  }

  void add(const trace::Attribute& attribute) {
    json_.string("name", attribute.name);
    json_.value("value", "known", attribute.value);
  }

  template <class Entry>
  void add_list(std::string_view key, std::span<const Entry> entries) {
    if (entries.empty()) return;
    json_.open(key, '[');
    for (const Entry& entry : entries) {
      json_.open({}, '{');
      add(entry);
      json_.close('}');
    }
    json_.close(']');
  }

  void add_place(uint64_t line, std::optional<uint64_t> offset) {
    if (places_ && line != 0) json_.number("line", line);
    if (places_ && offset) json_.number("offset", *offset);
  }

  JsonText& json_;
  bool places_;
};

template <class Subject>
void write_object(const Subject& subject, bool places, TextBuffer& text) {
  JsonText json(text);
  json.open({}, '{');
  EventKeys(json, places)(subject);
  text.append("}\n");
}

char* put(char* out, std::string_view text) {
  return std::copy(text.begin(), text.end(), out);
}

class Formatter final : public trace::Formatter {
 public:
  explicit Formatter(bool places) : places_(places) {}

  void format(const trace::Event& event, TextBuffer& text) override {
    std::visit(Overloaded{[&](const trace::Runs& runs) { write_runs(runs, text); },
                          [&](const auto& other) { write_object(other, places_, text); }},
               event);
  }

 private:
  /// The same lines as for steps, written directly.
  void write_runs(const trace::Runs& runs, TextBuffer& text) {
    if (runs.scope != scope_) {
      line_end_.clear();
      line_end_.append("\",");
      JsonText json(line_end_);
      EventKeys(json, false).add(runs.scope);
      line_end_.append("}\n");
      scope_ = runs.scope;
    }
    constexpr size_t longest_start = 64;
    const std::string_view line_end = line_end_.view();
    for (const program::Block* block : runs.blocks) {
      char* out = text.reserve(block->size * (longest_start + line_end.size()));
      for (const program::PlacedInstruction* instruction : block->instructions()) {
        out = write_hex(put(out, R"({"event":"retire","pc":"0x)"), instruction->pc);
        out = write_hex(put(out, R"(","insn":"0x)"), instruction->bits, digits_of(*instruction));
        out = put(out, line_end);
      }
      text.advance_to(out);
    }
  }

  bool places_;
  std::optional<trace::Scope> scope_;
  TextBuffer line_end_;  // for `scope_`
};

}  // namespace

std::unique_ptr<trace::Sink> make_writer(ByteSink& output, const WriteOptions& options) {
  if (options.description) {
    TextBuffer text;
    write_object(*options.description, false, text);
    output.write(text.view());
  }
  return trace::make_text_writer(
      [places = options.places] { return std::make_unique<Formatter>(places); }, output);
}

}  // namespace hartline::jsonl
