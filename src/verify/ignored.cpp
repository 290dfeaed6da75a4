#include "verify/ignored.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "base/text.h"
#include "hartline/error.h"
#include "trace/description.h"

namespace hartline::verify {
namespace {

using trace::RegisterFile;

std::map<std::string, std::pair<RegisterFile, unsigned>> registers_by_name() {
  std::map<std::string, std::pair<RegisterFile, unsigned>> names;
  for (unsigned index = 0; index < 32; ++index) {
    for (const RegisterFile file : {RegisterFile::x, RegisterFile::f, RegisterFile::v}) {
      names[register_name(file, index)] = {file, index};
    }
    names[std::string(isa::x_register_name(index))] = {RegisterFile::x, index};
    names[std::string(isa::f_register_name(index))] = {RegisterFile::f, index};
  }
  for (unsigned number = 0; number < 4096; ++number) {
    names[isa::csr_name(number)] =
        names[fmt::format("{:#x}", number)] = {RegisterFile::csr, number};
  }
  return names;
}

}  // namespace

Ignored::Ignored(const std::vector<std::string>& names) {
  for (const std::string& list : names) {
    for (const std::string_view name : split(list, ',')) add(lower_case(trim(name)));
  }
}

void Ignored::add(std::string_view name) {
  if (const size_t dots = name.find(".."); dots != std::string_view::npos) {
    const std::optional<uint64_t> low = parse_number(name.substr(0, dots));
    const std::optional<uint64_t> high = parse_number(name.substr(dots + 2));
    if (!low || !high || *low > *high) {
      throw Error(
          ErrorCode::usage,
          fmt::format("--ignore takes a range as 0x1000..0x1fff, not '{}'", printable(name)));
    }
    ranges_.emplace_back(*low, *high);
    return;
  }

  using namespace trace;
  const std::map<std::string_view, uint32_t> kinds = {
      {"instruction", has_instruction},
      {"privilege", has_privilege | has_debug_mode},
      {"next-pc", has_next_pc},
      {"tval", has_tval},
      {"reads", has_x_reads | has_csr_reads},
      {"csrs", has_csr_reads | has_csr_writes},
      {"memory", access_fields},
      {"registers", has_x_reads | has_x_writes | has_f_writes | has_v_writes}};
  if (kinds.contains(name)) {
    fields_ |= kinds.at(name);
    return;
  }
  const auto registers = registers_by_name();
  if (const auto found = registers.find(std::string(name)); found != registers.end()) {
    registers_.insert(found->second);
    return;
  }
  std::vector<std::string_view> choices;
  choices.reserve(kinds.size());
  for (const auto& [known, fields] : kinds) choices.push_back(known);
  for (const auto& [known, place] : registers) choices.emplace_back(known);
  throw Error(ErrorCode::usage, unknown_name("register, CSR or field", name, choices));
}

bool Ignored::has(const trace::Access& access) const {
  if (!access.address) return false;
  if (is_csr(access.type)) return has(RegisterFile::csr, static_cast<unsigned>(*access.address));
  return std::any_of(ranges_.begin(), ranges_.end(), [&](const auto& range) {
    return *access.address <= range.second &&
           *access.address + std::max<uint8_t>(access.size, 1) > range.first;
  });
}

bool Ignored::taints(const trace::Step& step) const {
  const isa::Opcode* opcode = step.instruction ? step.instruction->base : nullptr;
  if (opcode != nullptr && opcode->group == isa::Group::csr &&
      has(RegisterFile::csr, static_cast<unsigned>(step.instruction->imm))) {
    return true;
  }
  return std::any_of(step.accesses.begin(), step.accesses.end(),
                     [&](const trace::Access& access) { return has(access); });
}

}  // namespace hartline::verify
