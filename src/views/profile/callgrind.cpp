// A profile in Callgrind's format, for KCachegrind and callgrind_annotate.

#include <fmt/core.h>

#include "base/text.h"
#include "views/profile/profile.h"

namespace hartline::views {
namespace {

class CallgrindWriter {
 public:
  explicit CallgrindWriter(const Profile& profile) : profile_(profile) {}

  struct Call {
    uint64_t count = 0;
    uint64_t instructions = 0;
  };

  /// Whatever was inlined into it stays in the function's own file, at the line of its entry:
  /// callgrind_annotate would otherwise list it as a function of its own.
  std::string function_text(FunctionId id, std::span<const Site* const> sites,
                            const std::map<FunctionId, Call>& calls) {
    const Position entry = entry_of(id);
    std::string text = fmt::format("\nfl={}\n", abbreviated(files_, entry.file));
    text += fmt::format("fn={}\n", abbreviated(names_, profile_.name(id)));
    for (const Site* site : sites) {
      const Position position = position_of(site->instruction.space, site->instruction.pc);
      text += fmt::format("{:#x} {} {}\n", position.pc,
                          position.file == entry.file ? position.line : entry.line, site->count);
    }
    for (const auto& [callee, call] : calls) {
      const Position target = entry_of(callee);
      text += fmt::format("cfi={}\n", abbreviated(files_, target.file));
      // The format has no way to give a cost with no call.
      text +=
          fmt::format("cfn={}\ncalls={} {:#x} {}\n{:#x} {} {}\n",
                      abbreviated(names_, profile_.name(callee)), std::max<uint64_t>(call.count, 1),
                      target.pc, target.line, entry.pc, entry.line, call.instructions);
    }
    return text;
  }

 private:
  struct Position {
    uint64_t pc;
    std::string file;
    uint32_t line;
  };

  static Position position_of(const program::AddressSpace* space, uint64_t pc) {
    const auto source = space != nullptr ? space->source_at(pc) : std::nullopt;
    return source ? Position{pc, printable(source->path), source->line} : Position{pc, "???", 0};
  }

  [[nodiscard]] Position entry_of(FunctionId id) const {
    return position_of(profile_.functions[id].space, profile_.functions[id].address);
  }

  /// A name always has its number first, so one that itself begins with "(" is safe.
  static std::string abbreviated(std::map<std::string, size_t>& numbers, const std::string& name) {
    const auto [entry, is_new] = numbers.try_emplace(name, numbers.size() + 1);
    return fmt::format("({}){}", entry->second, is_new ? ' ' + name : "");
  }

  const Profile& profile_;
  std::map<std::string, size_t> files_;
  std::map<std::string, size_t> names_;
};

}  // namespace

void write_callgrind(const Profile& profile, std::span<const Site> sites, ByteSink& output) {
  std::map<FunctionId, std::vector<const Site*>> own;
  for (const Site& site : sites)
    own[profile.functions.holding(site.instruction.space, site.instruction.pc)].push_back(&site);
  std::map<FunctionId, std::map<FunctionId, CallgrindWriter::Call>> calls;
  for (const Profile::Stack& stack : profile.stacks) {
    if (stack.depth == 0) continue;
    own.try_emplace(stack.caller);
    CallgrindWriter::Call& call = calls[stack.caller][stack.function];
    call.count += stack.calls;
    if (!stack.is_recursive) call.instructions += stack.total.instructions;
  }

  output.write(
      fmt::format("# callgrind format\nversion: 1\ncreator: hartline\npositions: instr "
                  "line\nevents: Ir\nsummary: {}\n",
                  profile.whole.instructions));
  CallgrindWriter writer(profile);
  for (const auto& [id, its_sites] : own)
    output.write(writer.function_text(id, its_sites, calls[id]));
}

}  // namespace hartline::views
