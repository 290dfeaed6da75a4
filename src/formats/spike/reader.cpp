#include "formats/spike/reader.h"

#include <fmt/core.h>

#include <utility>

#include "formats/spike/line.h"

namespace hartline::spike {
namespace {

/// A step is spread over lines: that of `-l`, and then a commit, or a trap and its tval.
class LogReader {
 public:
  LogReader(LineReader& lines, const trace::LogSetup& setup, trace::Sink& sink)
      : lines_(lines),
        messages_(setup.messages),
        sink_(sink),
        encodings_(setup.isa),
        mask_(low_mask(setup.isa.xlen())),
        event_(trace::Step{.space = setup.space}) {}

  void read() {
    while (const std::optional<std::string_view> text = lines_.next()) {
      const LineKind kind = line_.parse(*text);
      if (!line_.foreign_prefix.empty()) lines_.skip(line_.foreign_prefix);
      if (lines_.is_unterminated() && is_cut_short(kind)) {
        damage(fmt::format("column {}: the file ends within a value", text->size() + 1));
        break;
      }
      switch (kind) {
        case LineKind::commit: commit(); break;
        case LineKind::fetch: fetch(); break;
        case LineKind::trap: trap(); break;
        case LineKind::tval: tval(); break;
        case LineKind::repeats: repeat(); break;
        case LineKind::malformed: damage(line_.fault); break;
        case LineKind::foreign: lines_.skip(*text); break;
        case LineKind::nothing: break;
      }
    }
    settle();
  }

 private:
  struct Fetch {
    uint64_t pc = 0;
    uint64_t bits = 0;
    uint64_t runs = 0;  // the steps that it has given
  };

  struct Hart {
    std::optional<Fetch> fetch;               // Spike does not repeat the same line
    std::optional<isa::Privilege> privilege;  // of the next step, if the last one tells
    trace::ScopeAnnouncer scopes;
  };

  enum class Open : uint8_t { nothing, fetch, trap };

  [[nodiscard]] bool is_cut_short(LineKind kind) const {
    if (kind == LineKind::trap) return line_.pc_digits % 8 != 0;
    if (kind == LineKind::tval) return line_.last_digits % 8 != 0;
    if (kind != LineKind::commit || line_.last_digits == 0) return false;
    const unsigned word = mask_ == UINT32_MAX ? 8 : 16;
    if (line_.accesses.empty()) {
      const bool whole_word =
          line_.writes.empty() || line_.writes.back().file != trace::RegisterFile::f;
      return line_.last_digits % (whole_word ? word : 8) != 0;
    }
    const trace::AccessShape shape = encodings_.decode(static_cast<uint32_t>(line_.bits)).shape;
    if (line_.accesses.back().type == trace::AccessType::store) {
      return line_.last_digits < 2U * shape.size;
    }
    return shape.stores || line_.last_digits < word;
  }

  /// Starts a step at the current line, with nothing but its place.
  [[gnu::always_inline]] Hart& begin() {
    step_.scope.hart = line_.hart.value_or(step_.scope.hart);
    step_.pc = line_.pc & mask_;
    step_.trap.reset();
    step_.writes = {};
    step_.accesses = {};
    step_.attributes = {};
    mark_place();
    return harts_[step_.scope.hart];
  }

  void mark_place() {
    step_.line = lines_.number();
    step_.offset = lines_.offset();
  }

  [[gnu::always_inline]] trace::AccessShape set_instruction(uint64_t bits) {
    const trace::ShapedInstruction& entry = encodings_.decode(static_cast<uint32_t>(bits));
    trace::set_instruction(step_, entry);
    return entry.shape;
  }

  [[gnu::always_inline]] void emit(Hart& hart) {
    if (step_.scope.privilege || !has_commits_) hart.scopes.enter(step_.scope, sink_);
    sink_.take(event_);
    open_ = Open::nothing;
  }

  [[nodiscard]] bool continues_fetch() const {
    return open_ == Open::fetch && step_.pc == (line_.pc & mask_) &&
           line_.hart.value_or(step_.scope.hart) == step_.scope.hart;
  }

  void commit() {
    if (continues_fetch()) open_ = Open::nothing;
    if (open_ != Open::nothing) settle();
    has_commits_ = true;
    Hart& hart = begin();
    const trace::AccessShape shape = set_instruction(line_.bits);
    if (!line_.accesses.empty()) fit_accesses(shape);
    const auto privilege = static_cast<isa::Privilege>(line_.number);
    step_.scope.privilege = privilege;
    hart.privilege = privilege;
    if (step_.instruction && step_.instruction->flow >= isa::Flow::trap_return)
      hart.privilege.reset();
    if (mask_ == UINT32_MAX) narrow_writes();
    step_.writes = line_.writes;
    step_.accesses = line_.accesses;
    step_.attributes = line_.attributes;
    emit(hart);
  }

  void narrow_writes() {
    for (trace::Register& write : line_.writes) {
      if (write.file != trace::RegisterFile::x && write.file != trace::RegisterFile::csr) continue;
      if (write.value.bits >> 31 == low_mask(33)) write.value.bits &= mask_;
    }
  }

  void fit_accesses(trace::AccessShape shape) {
    for (trace::Access& access : line_.accesses) {
      access.hart = step_.scope.hart;
      access.address = access.address.value_or(0) & mask_;
      // CVA6 prints a whole register for a narrower store.
      if (shape.size == 0 || shape.size > 8 || (access.size != 0 && access.size <= shape.size))
        continue;
      access.size = shape.size;
      access.data.bits &= low_mask(8U * shape.size);
    }
  }

  void fetch() {
    if (open_ != Open::nothing) settle();
    begin().fetch = Fetch{line_.pc & mask_, line_.bits};
    open_ = Open::fetch;
  }

  void trap() {
    const bool fetched =
        !line_.trap.interrupt && !(line_.trap.cause && isa::is_fetch_cause(*line_.trap.cause));
    if (fetched && continues_fetch()) open_ = Open::nothing;
    settle();
    Hart& hart = begin();
    step_.trap = line_.trap;
    step_.instruction.reset();
    step_.length = 0;
    if (fetched && hart.fetch && hart.fetch->pc == step_.pc) {
      set_instruction(hart.fetch->bits);
      ++hart.fetch->runs;
      upper_encoding_.value = trace::Value::of(hart.fetch->bits >> 32);
      if (upper_encoding_.value.bits != 0) step_.attributes = {&upper_encoding_, 1};
    }
    step_.scope.privilege = std::exchange(hart.privilege, std::nullopt);
    const uint64_t cause = line_.trap.cause.value_or(0);
    if (has_commits_ && fetched && isa::is_ecall_cause(cause) && cause != 10) {
      step_.scope.privilege = static_cast<isa::Privilege>(cause - 8);
    }
    open_ = Open::trap;
  }

  void tval() {
    if (open_ != Open::trap || !step_.trap)
      return damage("column 1: a tval with no trap before it");
    step_.trap->tval = line_.number & mask_;
    settle();
  }

  /// Without commit lines, only this count tells of the further turns of a jump to itself.
  void repeat() {
    settle();
    if (has_commits_) return;
    Hart& hart = begin();
    if (!hart.fetch) return;
    step_.pc = hart.fetch->pc;
    set_instruction(hart.fetch->bits);
    for (; hart.fetch->runs < line_.number; ++hart.fetch->runs) emit(hart);
  }

  /// No more lines belong to the open step.
  void settle() {
    if (open_ == Open::nothing) return;
    Hart& hart = harts_[step_.scope.hart];
    if (open_ == Open::fetch && hart.fetch) {
      set_instruction(hart.fetch->bits);
      ++hart.fetch->runs;
      step_.scope.privilege = std::exchange(hart.privilege, std::nullopt);
      // Some versions commit no `wfi`, and none commits an `ebreak` into debug mode.
      const isa::Opcode* opcode = encodings_.decode(static_cast<uint32_t>(hart.fetch->bits)).base;
      if (has_commits_ &&
          (opcode == nullptr || (opcode->name != "wfi" && opcode->name != "ebreak"))) {
        return report({.offset = step_.offset.value_or(0),
                       .message = "column 1: neither a commit nor a trap follows this instruction",
                       .line = step_.line});
      }
    }
    emit(hart);
  }

  void damage(const std::string& message) {
    if (open_ == Open::trap || !has_commits_) settle();
    step_.scope.hart = line_.hart.value_or(step_.scope.hart);
    report(trace::gap_at(lines_, trace::GapReason::damaged, message));
  }

  void report(trace::Gap gap) {
    gap.hart = step_.scope.hart;
    harts_[gap.hart] = {};
    open_ = Open::nothing;
    messages_.on_gap(gap);
    sink_.take(gap);
  }

  LineReader& lines_;
  const trace::Messages& messages_;
  trace::Sink& sink_;
  mutable trace::RecentEncodings encodings_;
  uint64_t mask_;
  Line line_;
  trace::Attribute upper_encoding_{upper_encoding};
  trace::HartStates<Hart> harts_;
  trace::Event event_;
  trace::Step& step_ = std::get<trace::Step>(event_);
  Open open_ = Open::nothing;
  bool has_commits_ = false;
};

}  // namespace

void read(LineReader& lines, const trace::LogSetup& setup, trace::Sink& sink) {
  LogReader(lines, setup, sink).read();
  lines.report_if_empty(setup.messages.warn);
}

}  // namespace hartline::spike
