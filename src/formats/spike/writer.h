// Writes a log as Spike does, for the scripts that read one.
#pragma once

#include "base/stream.h"
#include "base/warning.h"
#include "trace/description.h"
#include "trace/sink.h"

namespace hartline::spike {

constexpr uint32_t kept_fields = trace::has_instruction | trace::has_privilege |
                                 trace::has_next_pc | trace::trap_fields | trace::has_x_writes |
                                 trace::has_f_writes | trace::has_v_writes | trace::has_csr_writes |
                                 trace::has_addresses | trace::has_store_data;

struct WriteOptions {
  bool instructions = true;  ///< The lines of `-l`, traps among them.
  bool commits = true;       ///< Those of `--log-commits`.
  unsigned xlen = 64;
  unsigned flen = 64;
};

std::unique_ptr<trace::Sink> make_writer(ByteSink& output, const WriteOptions& options,
                                         const Warn& warn);

}  // namespace hartline::spike
