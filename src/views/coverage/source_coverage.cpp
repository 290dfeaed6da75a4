#include "views/coverage/source_coverage.h"

#include <algorithm>
#include <set>

#include "base/bits.h"
#include "base/text.h"

namespace hartline::views {
namespace {

/// The bytes from an address to the end of its segment.
std::span<const uint8_t> bytes_from(const program::ElfFile& elf, uint64_t address) {
  for (const program::Segment& segment : elf.segments()) {
    if (address - segment.address < segment.bytes.size())
      return segment.bytes.subspan(address - segment.address);
  }
  return {};
}

/// Of every instruction that has a line or that ran: whether it is a branch.
std::map<uint64_t, bool> instructions_of(const Coverage::Program& program) {
  const isa::Decoder decoder(program.elf->isa());
  std::map<uint64_t, bool> found;
  const auto add = [&](uint64_t pc) -> unsigned {
    const std::span<const uint8_t> bytes = bytes_from(*program.elf, pc);
    if (bytes.size() < 2) return 0;
    const isa::Instruction instruction = decoder.decode(
        bytes.size() < 4 ? load<uint16_t>(bytes.data()) : load<uint32_t>(bytes.data()));
    found[pc] = instruction.flow == isa::Flow::branch;
    return instruction.length;
  };
  for (const program::SourceLines::Range& range : program.elf->source_lines().ranges()) {
    uint64_t pc = range.begin;
    for (unsigned length = 1; length > 0 && pc < range.end; pc += length) length = add(pc);
  }
  for (const auto& [pc, executions] : program.sites) add(pc);
  return found;
}

std::map<std::string_view, FileCoverage> files_of(const Coverage::Program& program) {
  const program::SourceLines& lines = program.elf->source_lines();
  const auto executions_at = [&](uint64_t pc) {
    const auto found = program.sites.find(pc);
    return found != program.sites.end() ? found->second : Executions{};
  };

  std::map<std::string_view, FileCoverage> files;
  const std::map<uint64_t, bool> instructions = instructions_of(program);
  for (const auto& [pc, is_branch] : instructions) {
    const std::optional<program::SourceLine> source = lines.find(pc);
    if (!source) continue;
    FileCoverage& file = files[source->path];
    file.lines[source->line] = std::max(file.lines[source->line], executions_at(pc).count);
    if (is_branch) file.branches[source->line].push_back(executions_at(pc));
  }

  // Several units may describe one inline function, of which the linker kept one copy.
  std::set<uint64_t> entries;
  for (const program::SourceLines::Function& function : lines.functions()) {
    const std::optional<program::SymbolOffset> symbol = program.elf->symbols().find(function.entry);
    const bool has_symbol = symbol && symbol->offset == 0;
    if (!instructions.contains(function.entry) || !entries.insert(function.entry).second) continue;
    FileCoverage::Function& entry =
        files[function.source.path].functions[printable(has_symbol ? symbol->name : function.name)];
    entry = {function.source.line, entry.count + executions_at(function.entry).count};
  }
  return files;
}

void add_file(FileCoverage& to, const FileCoverage& from) {
  for (const auto& [line, count] : from.lines) to.lines[line] += count;
  for (const auto& [name, function] : from.functions)
    to.functions[name] = {function.line, to.functions[name].count + function.count};
  for (const auto& [line, branches] : from.branches) {
    std::vector<Executions>& ours = to.branches[line];
    ours.resize(std::max(ours.size(), branches.size()));
    for (size_t index = 0; index < branches.size(); ++index) ours[index] += branches[index];
  }
}

}  // namespace

SourceCoverage source_coverage_of(const Coverage& coverage, std::span<const std::string> include) {
  SourceCoverage files;
  for (const auto& [elf, program] : coverage.programs) {
    for (const auto& entry : files_of(program)) {
      const auto is_in_name = [&](const std::string& text) {
        return entry.first.find(text) != std::string_view::npos;
      };
      if (include.empty() || std::any_of(include.begin(), include.end(), is_in_name))
        add_file(files[printable(entry.first)], entry.second);
    }
  }
  return files;
}

}  // namespace hartline::views
