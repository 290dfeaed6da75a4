// Writes RVVI-TEXT.
#pragma once

#include "base/stream.h"
#include "base/warning.h"
#include "trace/description.h"
#include "trace/sink.h"

namespace hartline::rvvi {

/// What version 0.5 keeps. Version 0.1 lacks `newer_fields`.
constexpr uint32_t newer_fields = trace::has_time | trace::has_addresses;
constexpr uint32_t kept_fields = trace::has_instruction | trace::has_privilege |
                                 trace::has_debug_mode | trace::has_order | trace::has_next_pc |
                                 trace::trap_fields | trace::has_x_writes | trace::has_f_writes |
                                 trace::has_v_writes | trace::has_csr_writes |
                                 trace::has_state_changes | trace::has_annotations | newer_fields;

struct WriteOptions {
  trace::Description source;
  unsigned minor_version = 1;  ///< 1, 4 or 5.
  bool comments = false;       ///< Each instruction's disassembly.
};

std::unique_ptr<trace::Sink> make_writer(ByteSink& output, const WriteOptions& options,
                                         const Warn& warn);

}  // namespace hartline::rvvi
