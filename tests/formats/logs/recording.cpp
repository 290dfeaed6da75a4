#include "formats/logs/recording.h"

#include <fmt/core.h>

#include "base/bits.h"
#include "base/overloaded.h"
#include "support/files.h"

namespace hartline::test {
namespace {

template <class Holder>
std::string effects_of(const Holder& holder) {
  std::string text;
  for (const trace::Register& write : holder.writes) {
    text += fmt::format(" {}={}", register_name(write.file, write.index),
                        to_hex(write.value, write.upper));
  }
  for (const trace::Access& access : holder.accesses) {
    text += fmt::format(" {}{}@{:x}", access_name(access.type), access.size,
                        access.address.value_or(0));
    if (!access.data.is_absent()) text += "=" + to_hex(access.data);
  }
  for (const trace::Attribute& attribute : holder.attributes) {
    text += fmt::format(" {}:{}", attribute.name, to_hex(attribute.value));
  }
  return text;
}

std::string step_text(const trace::Step& step) {
  std::string text =
      fmt::format("h{} {} {} {}", step.scope.hart,
                  step.scope.privilege ? isa::privilege_name(*step.scope.privilege) : "-",
                  step.pc ? fmt::format("{:x}", *step.pc) : "-",
                  step.instruction ? fmt::format("{:x}", step.instruction->bits) : "-");
  if (step.order) text += fmt::format(" #{}/{}", *step.order, step.slot);
  if (step.time) text += fmt::format(" t{}", *step.time);
  if (step.debug_mode.value_or(false)) text += " debug";
  if (step.trap) text += " !" + trap_name(*step.trap);
  if (step.trap && step.trap->tval) text += fmt::format(" tval={:x}", *step.trap->tval);
  return text + effects_of(step);
}

}  // namespace

void Recording::take(const trace::Event& event) {
  std::visit(Overloaded{
                 [&](const trace::Step& step) {
                   events.push_back(step_text(step));
                   lines.push_back(step.line);
                 },
                 [&](const trace::StateChange& change) {
                   events.push_back("change" + effects_of(change));
                 },
                 [&](const trace::Annotation& note) {
                   events.push_back("note " + std::string(note.text));
                 },
                 [&](const trace::Gap& gap) {
                   events.push_back(fmt::format("gap line {} {}", gap.line, gap.message));
                 },
                 [](const auto&) {},
             },
             event);
}

Recording recorded(LogRead read, std::string_view text, unsigned xlen) {
  Recording recording;
  MemorySource source(bytes_of(text));
  LineReader lines(source, "log");
  const Warn warn = [&](const std::string& message) { recording.warnings.push_back(message); };
  read(lines, {isa::Isa::general(xlen), nullptr, {warn, [](const trace::Gap&) {}}}, recording);
  lines.report_skipped(warn);
  return recording;
}

trace::Value RandomSteps::value(unsigned width) {
  const uint64_t unknown = below(8) == 0 ? uint64_t{15} << 4 * below(width / 4) : 0;
  return {random_() >> below(64) & low_mask(width) & ~unknown, ~unknown};
}

trace::Step RandomSteps::next() {
  const unsigned xlen = decoder_.xlen();
  const std::vector<uint32_t> encodings = {0x00100093, 0x4505, 0x0002a303, 0x0062a023};
  const uint64_t kind = below(encodings.size());
  writes_.clear();
  accesses_.clear();
  upper_ = {value(64), value(64), value(64)};
  for (uint64_t count = below(4); count > 0; --count) {
    const auto file = static_cast<trace::RegisterFile>(below(4));
    const bool is_word = file == trace::RegisterFile::x || file == trace::RegisterFile::csr;
    writes_.push_back(
        {file, static_cast<uint16_t>(1 + below(file == trace::RegisterFile::csr ? 4095 : 31)),
         value(is_word ? xlen : 64)});
    if (file == trace::RegisterFile::v) writes_.back().upper = upper_;
  }
  if (kind >= 2) accesses_.push_back({.size = 4, .address = random_() & low_mask(xlen)});
  if (kind == 3) {
    accesses_.back().type = trace::AccessType::store;
    accesses_.back().data = value(32);
  }
  const std::vector<uint8_t> levels = {0, 1, 3};
  return {.scope = {static_cast<uint32_t>(below(3)), static_cast<isa::Privilege>(levels[below(3)])},
          .pc = random_() & low_mask(xlen) & ~uint64_t{1},
          .instruction = decoder_.decode(encodings[kind]),
          .accesses = accesses_,
          .writes = writes_};
}

}  // namespace hartline::test
