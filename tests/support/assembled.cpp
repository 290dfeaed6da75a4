#include "support/assembled.h"

#include <fmt/core.h>

#include <sstream>

#include "support/process.h"

namespace hartline::test {

Assembled::Assembled(std::string_view source, const std::string& isa, uint64_t origin)
    : elf_(folder_.path("program.elf")) {
  const std::string object = folder_.path("program.o");
  output_of({"riscv64-unknown-elf-as", "-g", "-mno-relax", "-march=" + isa, "-o", object,
             folder_.write("program.s", std::string(source) + '\n')});
  output_of({"riscv64-unknown-elf-ld", "-N", "-m",
             isa.starts_with("rv32") ? "elf32lriscv" : "elf64lriscv",
             fmt::format("-Ttext={:#x}", origin), fmt::format("--entry={:#x}", origin), "-o", elf_,
             object});

  std::istringstream table(output_of({"riscv64-unknown-elf-nm", elf_}));
  uint64_t value = 0;
  char type = 0;
  for (std::string name;
       table >> std::hex >> value >> type && std::getline(table >> std::ws, name);) {
    if (!name.starts_with('_')) labels_[name] = value;  // The rest are the linker's.
  }
}

uint64_t Assembled::address(std::string_view label) const {
  if (label.starts_with("0x")) return std::stoull(std::string(label), nullptr, 16);
  const auto found = labels_.find(label);
  if (found == labels_.end()) throw std::runtime_error(fmt::format("no label '{}'", label));
  return found->second;
}

std::string Assembled::label(uint64_t address) const {
  for (const auto& [name, value] : labels_) {
    if (value == address) return name;
  }
  return fmt::format("{:#x}", address);
}

}  // namespace hartline::test
