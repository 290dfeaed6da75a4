// What is peculiar to a core, as data: from the files in cores/, which are built in, or a user's.
// What a file does not say is absent here, and is then open: any choice that the ISA allows.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>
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
  std::optional<uint64_t> entry_at = {};  ///< Where it reads the program's entry point.
};

struct Region {
  /// `shared` is memory that something outside the trace writes too. `error` answers with one.
  enum class Kind : uint8_t { ram, rom, shared, device, clint, uart, error };

  program::AddressRange range = {};
  Kind kind = Kind::ram;
  // What is refused is an access fault.
  bool execute = true;
  bool misaligned = true;
  bool atomics = true;
};

struct CsrTraits {
  std::optional<uint64_t> reset = {};
  std::optional<uint64_t> writable = {};
  uint64_t changing = 0;  ///< The bits that change by themselves.
};

/// A known fault. It covers a mismatch that meets every condition that it has.
struct Waiver {
  std::string name;
  std::vector<std::string> instructions = {};
  std::vector<std::string> fields = {};
  std::vector<uint16_t> csrs = {};
  std::vector<uint64_t> pcs = {};
};

enum class Misaligned : uint8_t { allow, trap, round_down };

/// What a trap can write to `tval`, as bits of a set.
enum Tval : uint8_t { tval_address = 1, tval_instruction = 2, tval_breakpoint = 4 };

struct Core {
  std::string name;  ///< For messages: safe to print.
  std::optional<isa::Isa> isa;
  std::vector<Rom> roms;
  std::optional<uint64_t> reset_pc = {};
  std::optional<uint64_t> irq_pc = {};  ///< Only for a core with PicoRV32's interrupts.
  bool irq_has_q_registers = true;
  std::optional<unsigned> flen = {};  ///< 0 without floating-point registers.
  std::optional<unsigned> mlen = {};  ///< The bits of its widest memory address.

  std::optional<bool> user_mode = {};
  std::optional<bool> supervisor_mode = {};
  bool executes_reserved = false;
  std::optional<uint8_t> tval = {};

  std::vector<Region> memory = {};  ///< The later wins. Outside them all is a bus error.
  std::optional<Misaligned> misaligned = {};
  std::optional<std::set<unsigned>> paging = {};  ///< 39 for Sv39, and so on.
  std::optional<bool> updates_accessed_dirty = {};
  std::optional<unsigned> pmp_entries = {};
  std::optional<bool> load_errors_trap = {};
  std::optional<bool> store_errors_trap = {};
  uint64_t fetch_error_cause = 1;
  bool ordered_memory = false;  ///< Its harts' accesses take effect in the order of the trace.

  std::optional<unsigned> triggers = {};
  std::optional<uint64_t> debug_halt_pc = {};
  std::optional<uint64_t> debug_exception_pc = {};
  std::vector<uint64_t> nmi_causes = {};
  std::optional<uint64_t> nmi_pc = {};
  uint64_t nmi_vector = 0;  ///< Without `nmi_pc`: its entry in a vectored table.

  std::optional<std::set<uint16_t>> optional_csrs = {};  ///< All that it has of those.
  std::map<uint16_t, CsrTraits> csrs = {};
  std::vector<Waiver> waivers = {};
};

/// A built-in core by its name, or else the description in that file.
Core load_core(const std::string& name_or_path);

/// Throws if there is none of that name.
Core built_in_core(std::string_view name);

Core parse_core(std::string_view toml, const std::string& name);

std::vector<program::Image> rom_images(const Core& core, unsigned xlen);

}  // namespace hartline::cores
