// What is peculiar to a core, as data: from the files in cores/, which are built in, or a user's.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "isa/isa.h"
#include "program/image.h"

namespace hartline::cores {

/// Code that the core holds itself.
struct Rom {
  uint64_t address = 0;
  std::optional<unsigned> xlen;  ///< If set, only a core of this width has it.
  std::vector<uint32_t> words;
};

struct Core {
  std::string name;  ///< For messages: safe to print.
  std::optional<isa::Isa> isa;
  std::vector<Rom> roms;
  std::optional<uint64_t> reset_pc = {};
  std::optional<uint64_t> irq_pc = {};  ///< For a core with one fixed handler, as PicoRV32 has.
  std::optional<unsigned> flen = {};    ///< 0 without floating-point registers.
  std::optional<unsigned> mlen = {};    ///< The bits of its widest memory address.
};

/// A built-in core by its name, or else the description in that file.
Core load_core(const std::string& name_or_path);

Core parse_core(std::string_view toml, const std::string& name);

std::vector<program::Image> rom_images(const Core& core, unsigned xlen);

}  // namespace hartline::cores
