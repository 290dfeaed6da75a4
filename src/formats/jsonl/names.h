// The words that the reader and the writer share.
#pragma once

#include <array>
#include <string_view>

namespace hartline::jsonl {

/// By the bits of `trace::Fields`.
constexpr auto field_keys = std::to_array<std::string_view>(
    {"insn",      "privilege",  "debug_mode", "order",       "next_pc",     "time",
     "context",   "exceptions", "interrupts", "causes",      "tval",        "x_reads",
     "x_writes",  "f_writes",   "v_writes",   "csr_reads",   "csr_writes",  "addresses",
     "load_data", "store_data", "changes",    "annotations", "trapping_pcs"});

/// By `trace::StateChange::Cause`.
constexpr auto change_causes = std::to_array<std::string_view>({"reset", "write", "net"});

/// By `trace::Access::Part`.
constexpr auto access_parts = std::to_array<std::string_view>({"whole", "request", "response"});

}  // namespace hartline::jsonl
