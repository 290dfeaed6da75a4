#include "formats/jsonl/writer.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "base/overloaded.h"
#include "trace/text_writer.h"

namespace hartline::jsonl {
namespace {

using Json = nlohmann::ordered_json;

/// Addresses and values are strings, since many readers keep only 53 bits of a number.
std::string hex(uint64_t value) {
  return fmt::format("{:#x}", value);
}

unsigned digits_of(const isa::Instruction& instruction) {
  return instruction.length == 2 ? 4 : 8;
}

void add_scope(Json& object, const trace::Scope& scope) {
  object["hart"] = scope.hart;
  if (scope.privilege) object["privilege"] = isa::privilege_name(*scope.privilege);
  if (scope.context) object["context"] = hex(*scope.context);
}

Json fields_of(const trace::Access& access) {
  Json object{{"type", trace::access_name(access.type)}};
  if (access.address) object["address"] = hex(*access.address);
  if (access.size > 0) object["size"] = access.size;
  if (!access.data.is_absent()) object["data"] = hex(access.data.bits);
  if (!access.operand.is_absent()) object["operand"] = hex(access.operand.bits);
  if (access.error) object["error"] = true;
  if (access.part != trace::Access::Part::whole) {
    object["part"] = access.part == trace::Access::Part::request ? "request" : "response";
    object["tag"] = access.tag;
  }
  return object;
}

Json object_of(const trace::Step& step) {
  Json object{{"event", step.trap ? "trap" : "retire"}};
  if (step.pc && trace::is_executed(step)) object["pc"] = hex(*step.pc);
  if (step.instruction) {
    object["insn"] = fmt::format("0x{:0{}x}", step.instruction->bits, digits_of(*step.instruction));
  }
  if (step.trap) {
    object["epc"] = step.pc ? Json(hex(*step.pc)) : Json();
    if (step.trap->cause) object["cause"] = *step.trap->cause;
    object["interrupt"] = step.trap->interrupt;
    object["name"] = trap_name(*step.trap);
    if (step.trap->tval) object["tval"] = hex(*step.trap->tval);
  }
  add_scope(object, step.scope);
  if (step.time) object["time"] = *step.time;
  for (const trace::Access& access : step.accesses) object["accesses"].push_back(fields_of(access));
  return object;
}

Json object_of(const trace::Access& access) {
  Json object{{"event", "access"}};
  object.update(fields_of(access));
  object["hart"] = access.hart;
  return object;
}

Json object_of(const trace::StateChange& change) {
  return {{"event", "change"}, {"hart", change.hart}};
}

Json object_of(const trace::Annotation& annotation) {
  return {{"event", "annotation"}, {"text", annotation.text}, {"hart", annotation.hart}};
}

Json object_of(const trace::Status& status) {
  Json object{{"event", "status"}};
  add_scope(object, status.scope);
  if (status.time) object["time"] = *status.time;
  return object;
}

Json object_of(const trace::IdleLoop& loop) {
  Json object{
      {"event", "idle-loop"}, {"first", hex(loop.first)}, {"instructions", loop.instructions}};
  add_scope(object, loop.scope);
  return object;
}

Json object_of(const trace::Gap& gap) {
  Json object{{"event", "gap"},
              {"reason", trace::reason_name(gap.reason)},
              {"offset", gap.offset},
              {"message", gap.message},
              {"hart", gap.hart}};
  if (gap.line > 0) object["line"] = gap.line;
  if (gap.data_only) object["data_only"] = true;
  return object;
}

char* put(char* out, std::string_view text) {
  return std::copy(text.begin(), text.end(), out);
}

class Formatter final : public trace::Formatter {
 public:
  void format(const trace::Event& event, TextBuffer& text) override {
    std::visit(Overloaded{[&](const trace::Runs& runs) { write_runs(runs, text); },
                          [&](const auto& other) {
                            text.append(object_of(other).dump(-1, ' ', false,
                                                              Json::error_handler_t::replace));
                            text.append("\n");
                          }},
               event);
  }

 private:
  /// The same lines as for steps, written directly.
  void write_runs(const trace::Runs& runs, TextBuffer& text) {
    if (runs.scope != scope_) {
      Json object;
      add_scope(object, runs.scope);
      line_end_ = "\"," + object.dump().substr(1) + "\n";
      scope_ = runs.scope;
    }
    constexpr size_t longest_start = 64;
    for (const program::Block* block : runs.blocks) {
      char* out = text.reserve(block->size * (longest_start + line_end_.size()));
      for (const program::PlacedInstruction* instruction : block->instructions()) {
        out = write_hex(put(out, R"({"event":"retire","pc":"0x)"), instruction->pc);
        out = write_hex(put(out, R"(","insn":"0x)"), instruction->bits, digits_of(*instruction));
        out = put(out, line_end_);
      }
      text.advance_to(out);
    }
  }

  std::optional<trace::Scope> scope_;
  std::string line_end_;  // for `scope_`
};

}  // namespace

std::unique_ptr<trace::Sink> make_writer(ByteSink& output) {
  return trace::make_text_writer([] { return std::make_unique<Formatter>(); }, output);
}

}  // namespace hartline::jsonl
