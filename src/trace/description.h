// What a trace has to say, which its reader knows before the first event.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace hartline::trace {

/// Things that a format may report beside the pc, as bits of a set.
enum Fields : uint32_t {
  has_instruction = 1U << 0,
  has_privilege = 1U << 1,
  has_debug_mode = 1U << 2,
  has_order = 1U << 3,
  has_next_pc = 1U << 4,
  has_time = 1U << 5,
  has_context = 1U << 6,
  has_exceptions = 1U << 7,  ///< An instruction that traps is there, and is marked.
  has_interrupts = 1U << 8,  ///< Each is a step.
  has_causes = 1U << 9,
  has_tval = 1U << 10,
  has_x_reads = 1U << 11,
  has_x_writes = 1U << 12,
  has_f_writes = 1U << 13,
  has_v_writes = 1U << 14,
  has_csr_reads = 1U << 15,
  has_csr_writes = 1U << 16,
  has_addresses = 1U << 17,
  has_load_data = 1U << 18,
  has_store_data = 1U << 19,
  has_state_changes = 1U << 20,
  has_annotations = 1U << 21,
  /// An instruction that traps is there, though it may look as if it had retired.
  has_trapping_pcs = 1U << 22,
};

constexpr uint32_t every_field = ~0U;
constexpr uint32_t trap_fields =
    has_exceptions | has_trapping_pcs | has_interrupts | has_causes | has_tval;
constexpr uint32_t access_fields = has_addresses | has_load_data | has_store_data;

struct Description {
  uint32_t fields = 0;
  bool changed_only = false;  ///< A write that leaves a register as it was may be left out.
  std::optional<unsigned> xlen = {};
  std::optional<unsigned> flen = {};
  std::optional<unsigned> vlen = {};
  std::optional<unsigned> harts = {};
  std::optional<unsigned> slots = {};       ///< The most retirements of a hart in a cycle.
  std::optional<unsigned> ilen = {};        ///< The bits of the longest instruction.
  std::optional<unsigned> time_width = {};  ///< Of a time that wraps, if there may be one.
};

std::vector<std::string_view> field_list(uint32_t fields);

/// "privilege, CSR writes".
std::string field_names(uint32_t fields);

}  // namespace hartline::trace
