#include "formats/etrace/scenario.h"

#include <fmt/core.h>

#include <map>
#include <sstream>

#include "base/bits.h"
#include "base/overloaded.h"
#include "base/text.h"
#include "formats/etrace/decode/reader.h"
#include "formats/etrace/envelope.h"
#include "formats/etrace/packet.h"
#include "formats/etrace/settings.h"

namespace hartline::etrace {
namespace {

std::vector<std::string> words_of(std::string_view text) {
  std::istringstream stream{std::string(text)};
  std::vector<std::string> words;
  for (std::string word; stream >> word;) words.push_back(word);
  return words;
}

class ScriptWriter {
 public:
  explicit ScriptWriter(const Scenario& scenario)
      : code_(scenario.code), parameters_(scenario.parameters), options_(parameters_.options) {}

  std::string write(std::string_view line) {
    const std::vector<std::string> words = words_of(line);
    if (words.at(0) == "raw") return test::from_hex(line.substr(line.find("raw") + 3));
    Packet packet = start(words);
    for (const std::string& word : std::span(words).subspan(1)) set_field(packet, word);
    if (line.find("branch_fmt=") != std::string::npos) packet.format = 0;
    if (words[0] == "addr" || words[0] == "index") {
      if (packet.format != 0) packet.format = packet.branches > 0 ? 1 : 2;
      const auto has = [&](const char* flag) { return line.find(flag) != std::string::npos; };
      Flags flags{has(" notify"), has(" updiscon")};
      if (has(" irdepth=")) flags.returns = static_cast<uint32_t>(packet.irdepth);
      set_flags(packet, flags, parameters_);
    }
    if (words[0] == "map") packet.branches = 0;

    const Payload sealed =
        Envelope(parameters_).seal({}, write_packet(packet, parameters_, options_));
    if (packet.kind() == Kind::support)
      options_ = announced_options(packet, parameters_.support, options_);
    return {sealed.bytes().begin(), sealed.bytes().end()};
  }

 private:
  Packet start(const std::vector<std::string>& words) {
    const std::string& kind = words[0];
    if (kind == "count") return {};
    if (kind == "index") {
      last_address_ = code_.address(words.at(1));
      return {.subformat = 1, .index = last_address_ >> 1};
    }
    if (kind == "map") return {.format = 1};
    if (kind == "context") return {.format = 3, .subformat = 2, .privilege = 3};
    if (kind == "support") return {.format = 3, .subformat = 3, .ienable = 1};

    const uint64_t address = code_.address(words.at(1));
    const uint64_t base = kind == "addr" && !options_.full_address ? last_address_ : 0;
    const uint64_t sent =
        ((address - base) & low_mask(parameters_.iaddress_width_p)) >> parameters_.iaddress_lsb_p;
    last_address_ = address;
    if (kind == "addr") return {.format = 2, .address = sent};
    return {.format = 3,
            .subformat = kind == "trap" ? 1U : 0U,
            .address = sent,
            .branch = 1,
            .privilege = 3,
            .thaddr = 1};
  }

  static void set_field(Packet& packet, const std::string& word) {
    const std::map<std::string, uint64_t Packet::*> fields = {
        {"branch", &Packet::branch},
        {"privilege", &Packet::privilege},
        {"time", &Packet::time},
        {"context", &Packet::context},
        {"ecause", &Packet::ecause},
        {"interrupt", &Packet::interrupt},
        {"thaddr", &Packet::thaddr},
        {"tval", &Packet::tval},
        {"ioptions", &Packet::ioptions},
        {"irdepth", &Packet::irdepth},
        {"branch_count", &Packet::branch_count},
        {"branch_fmt", &Packet::branch_fmt},
        {"branches", &Packet::branches},
        {"branch_map", &Packet::branch_map}};
    const std::map<std::string, uint64_t> statuses = {
        {"ended_rep", 1}, {"trace_lost", 2}, {"ended_ntr", 3}};
    if (const size_t equals = word.find('='); equals != std::string::npos) {
      packet.*fields.at(word.substr(0, equals)) = std::stoull(word.substr(equals + 1), nullptr, 0);
    } else if (statuses.contains(word)) {
      packet.qual_status = statuses.at(word);
    } else if (word.find_first_not_of("tn") == std::string::npos) {
      for (const char outcome : word) {
        packet.branch_map |= uint64_t{outcome == 'n' ? 1U : 0U} << packet.branches++;
      }
    }
  }

  const test::Assembled& code_;
  const Parameters& parameters_;
  Options options_;
  uint64_t last_address_ = 0;
};

class PathNamer final : public trace::Sink {
 public:
  explicit PathNamer(const test::Assembled& code) : code_(code) {}

  void take(const trace::Event& event) override {
    std::visit(Overloaded{
                   [&](const trace::Runs& runs) { name_runs(runs); },
                   [&](const trace::Step& step) { name_step(step); },
                   [&](const trace::Status& status) { name_status(status); },
                   [&](const trace::IdleLoop&) { add("idle"); },
                   [&](const trace::Access&) { add("access"); },
                   [](const auto&) {},
                   [&](const trace::Gap& gap) {
                     add(fmt::format("gap({})", trace::reason_name(gap.reason)));
                   },
               },
               event);
  }

  std::string text;

 private:
  void add(const std::string& word) { text += text.empty() ? word : ' ' + word; }

  void name_runs(const trace::Runs& runs) {
    EXPECT_EQ(runs.scope, scope_);
    for (const program::Block* block : runs.blocks) {
      for (const auto* instruction : block->instructions()) add(code_.label(instruction->pc));
    }
  }

  void name_step(const trace::Step& step) {
    const std::string place = step.pc ? code_.label(*step.pc) : "?";
    if (trace::is_executed(step)) add(place);
    if (!step.trap) return;
    add(fmt::format("{}({},{})", step.trap->interrupt ? "irq" : "trap", *step.trap->cause, place));
  }

  void name_status(const trace::Status& status) {
    const trace::Scope& scope = status.scope;
    if (scope.privilege != scope_.privilege) {
      add(fmt::format("[{}]", isa::privilege_name(scope.privilege.value())));
    }
    if (scope.context != scope_.context) add(fmt::format("[context={}]", scope.context.value()));
    if (status.time) add(fmt::format("[time={}]", *status.time));
    scope_ = scope;
  }

  const test::Assembled& code_;
  trace::Scope scope_{.privilege = isa::Privilege::machine};
};

}  // namespace

Parameters parameters_of(std::string_view assignments) {
  Parameters parameters;
  for (const std::string& word : words_of(assignments)) apply_assignment(parameters, word);
  return parameters;
}

Scenario::Scenario(std::string_view assembly, std::string_view assignments, const std::string& isa,
                   uint64_t origin)
    : code(assembly, isa, origin),
      parameters(
          parameters_of(fmt::format("iaddress_width_p={} {}", isa.substr(2, 2), assignments))),
      images{program::elf_image(code.elf())} {}

std::string Scenario::stream(std::string_view script) const {
  ScriptWriter writer(*this);
  std::string bytes;
  for (const std::string_view line : split(script, ';')) bytes += writer.write(line);
  return bytes;
}

std::string Scenario::decode(std::string_view stream) const {
  const program::Program program(images);
  const auto by = [&](const Walker& walker) {
    MemorySource source(test::bytes_of(stream));
    PathNamer namer(code);
    read(source, parameters, program, namer, {.walker = &walker});
    return namer.text;
  };
  std::string path = by(plain_walker());
  EXPECT_EQ(by(block_walker()), path);
  return path;
}

}  // namespace hartline::etrace
