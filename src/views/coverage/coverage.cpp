#include "views/coverage/coverage.h"

#include "isa/csr.h"

namespace hartline::views {
namespace {

/// Where the core's file does not say, it may have any mode, but no extension beyond its ISA
/// string.
bool has_opcode(const model::Design& design, const isa::Opcode& opcode) {
  const isa::Isa& isa = design.isa;
  const std::string_view extension = opcode.extension;
  if (opcode.name.ends_with("unimp") ||
      (opcode.encoding.xlen != 0 && opcode.encoding.xlen != isa.xlen()))
    return false;
  if (extension == "s") return design.may_have(model::has_supervisor);
  if (extension == "zcb" && opcode.name == "c.mul" && !isa.has("m") && !isa.has("zmmul"))
    return false;
  if (extension == "m" && opcode.name.starts_with("mul") && isa.has("zmmul")) return true;
  if (extension == "a" && isa.has(opcode.name.starts_with("amo") ? "zaamo" : "zalrsc")) return true;
  return extension == "i" || extension == "zicsr" || isa.has(extension);
}

void add_all_of_core(Coverage& coverage, const model::Design& design) {
  for (const isa::Opcode& opcode : isa::opcodes()) {
    if (has_opcode(design, opcode)) coverage.instructions.try_emplace(std::string(opcode.name));
  }
  const uint32_t lacking = (design.isa.has("f") ? 0U : model::has_f) |
                           (design.isa.has("zcmt") ? 0U : model::has_zcmt) |
                           static_cast<uint32_t>(design.features.zeros());
  for (unsigned number = 0; number < design.csrs.size(); ++number) {
    const model::CsrRule& rule = design.csrs[number];
    if (rule.presence == model::CsrRule::Presence::present && (rule.needs & lacking) == 0)
      coverage.csrs.try_emplace(isa::csr_name(number));
  }

  const auto add = [&](bool interrupt, std::initializer_list<uint64_t> causes) {
    for (const uint64_t cause : causes)
      coverage.causes.try_emplace(isa::cause_name(cause, interrupt));
  };
  add(false, {1, 2, 3, 4, 5, 6, 7, 11});
  add(true, {3, 7, 11});
  if (!design.isa.has("zca")) add(false, {isa::cause::misaligned_fetch});
  if (design.may_have(model::has_user)) add(false, {isa::cause::user_ecall});
  if (!design.may_have(model::has_supervisor)) return;
  add(false, {9, 12, 13, 15});
  add(true, {1, 5, 9});
}

}  // namespace

Coverage& Coverage::operator+=(const Coverage& other) {
  for (const auto& [name, theirs] : other.programs) {
    Program& program = programs[name];
    if (!program.elf) program.elf = theirs.elf;
    for (const auto& [address, executions] : theirs.sites) program.sites[address] += executions;
  }
  for (const auto list : {&Coverage::instructions, &Coverage::csrs, &Coverage::causes}) {
    for (const auto& [name, count] : other.*list) (this->*list)[name] += count;
  }
  faults += other.faults;
  shards.insert(shards.end(), other.shards.begin(), other.shards.end());
  return *this;
}

Coverage coverage_of(const ExecutionCounts& counts, const program::Program& program,
                     const model::Design& design) {
  Coverage coverage;
  add_all_of_core(coverage, design);
  for (const program::Image& image : program.images()) {
    if (image.elf) coverage.programs[image.elf->path()].elf = image.elf;
  }
  for (const Site& site : counts.sites()) {
    const program::PlacedInstruction& instruction = site.instruction;
    if (instruction.opcode != nullptr) {
      coverage.instructions[std::string(instruction.opcode->name)] += site.count;
      if (instruction.base->group == isa::Group::csr)
        coverage.csrs[isa::csr_name(static_cast<unsigned>(instruction.imm))] += site.count;
    }
    if (instruction.space == nullptr) continue;
    if (const auto place = instruction.space->elf_address_of(instruction.pc))
      coverage.programs[place->image->elf->path()].sites[place->address] += site;
  }
  for (const auto& [cause, count] : counts.causes())
    coverage.causes[isa::cause_name(cause.second, cause.first)] += count;
  return coverage;
}

}  // namespace hartline::views
