#include "formats/rvfi/told.h"

#include <fmt/core.h>
#include <unistd.h>

#include "jobs/registry.h"
#include "support/files.h"

namespace hartline::test {
namespace {

std::string told_digits(const trace::Value& value) {
  if (value.is_absent()) return "?";
  return trace::to_hex(value).substr(2);
}

std::string told_registers(std::span<const trace::Register> list, std::string_view mark, bool x,
                           bool csr) {
  std::vector<std::string> parts;
  for (const trace::Register& each : list) {
    if (each.file == trace::RegisterFile::csr ? !csr : !x) continue;
    parts.push_back(fmt::format(" {}{}{}", trace::register_name(each.file, each.index), mark,
                                told_digits(each.value)));
  }
  if (mark == "=") std::ranges::sort(parts);
  std::string text;
  for (const std::string& part : parts) text += part;
  return text;
}

class Teller final : public trace::Sink {
 public:
  Teller(std::vector<std::string>& events, uint32_t fields) : events_(events), fields_(fields) {}

  void take(const trace::Event& event) override {
    if (const auto* gap = std::get_if<trace::Gap>(&event)) {
      events_.push_back(fmt::format("gap {}: {}", gap->line, gap->message));
    } else if (const auto* step = std::get_if<trace::Step>(&event)) {
      const bool interrupt = step->trap && step->trap->interrupt;
      if (!interrupt || (fields_ & trace::has_interrupts) != 0)
        events_.push_back(tell(*step, fields_));
    }
  }

 private:
  std::vector<std::string>& events_;
  uint32_t fields_;
};

}  // namespace

std::string tell(const trace::Step& step, uint32_t fields) {
  using namespace trace;
  const auto has = [&](uint32_t field) { return (fields & field) != 0; };
  std::string text = step.pc ? fmt::format("{:x}", *step.pc) : "?";
  if (has(has_instruction) && step.instruction)
    text += fmt::format(" {:08x}", step.instruction->bits);
  if (has(has_order) && step.order) text += fmt::format(" #{}", *step.order);
  if (has(has_time) && step.time) text += fmt::format(" @{}", *step.time);
  if (has(has_privilege) && step.scope.privilege)
    text += " " + isa::privilege_name(*step.scope.privilege);
  if (has(has_debug_mode) && step.debug_mode.value_or(false)) text += " debug";
  if (has(has_exceptions) && step.trap) {
    text += step.trap->interrupt ? " interrupt" : " exception";
    if (step.trap->cause) text += fmt::format(":{}", *step.trap->cause);
    if (step.trap->tval) text += fmt::format(":{:x}", *step.trap->tval);
  }
  text += told_registers(step.reads, "?", has(has_x_reads), has(has_csr_reads));
  text += told_registers(step.writes, "=", has(has_x_writes), has(has_csr_writes));
  for (const Access& access : has(has_addresses) ? step.accesses : std::span<const Access>()) {
    text += fmt::format(" {}:{}:{}={}{}", access_name(access.type),
                        access.address ? fmt::format("{:x}", *access.address) : "?", access.size,
                        told_digits(is_atomic(access.type) ? access.operand : access.data),
                        access.error && has(has_exceptions) ? "!" : "");
  }
  if (has(has_next_pc) && step.next_pc) text += fmt::format(" >{:x}", *step.next_pc);
  if (has(has_annotations)) {
    if (step.slot != 0) text += fmt::format(" slot{}", step.slot);
    for (const Attribute& each : step.attributes)
      text += fmt::format(" {}:{}", each.name, told_digits(each.value));
  }
  return text;
}

Told told_file(const std::string& path, TraceOptions options, uint32_t fields) {
  Told result;
  options.path = path;
  options.on_message = [&](Severity, const std::string& message) {
    result.messages.push_back(message);
  };
  Input input(path);
  jobs::Reporter reporter(options, input.name());
  const jobs::Format& format = jobs::input_format(options, input);
  const std::unique_ptr<jobs::Reader> reader = format.open(input, options, reporter);
  result.format = format.name;
  result.description = reader->description();
  Teller teller(result.events, fields);
  reader->read(teller);
  return result;
}

Told told(std::string_view text, TraceOptions options, uint32_t fields) {
  const TemporaryFolder folder;
  return told_file(folder.write("trace", text), std::move(options), fields);
}

std::string capture(const std::string& name) {
  const std::string path = corpus_file(name);
  return access(path.c_str(), F_OK) == 0 ? path : path + ".zst";
}

std::string unpadded_pcs(const std::string& name) {
  const std::string padded = contents_of(capture(name));
  std::string pcs;
  for (const std::string_view line : lines_of(padded)) {
    pcs.append(line.substr(std::min(line.find_first_not_of('0'), line.size() - 1))) += '\n';
  }
  return pcs;
}

std::string converted_file(const TraceOptions& trace, OutputOptions output) {
  const TemporaryFolder folder;
  output.path = folder.path("output");
  EXPECT_EQ(convert(trace, output).faults, 0U) << trace.path;
  return contents_of(output.path);
}

}  // namespace hartline::test
