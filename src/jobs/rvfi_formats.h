// Opening and creating the formats that come from RVFI: CSV, waveforms, and CV32E40X's log.
#pragma once

#include "jobs/registry.h"

namespace hartline::jobs {

bool looks_like_rvfi(std::span<const uint8_t> head);
bool looks_like_cv32e40x(std::span<const uint8_t> head);
bool looks_like_vcd(std::span<const uint8_t> head);

std::unique_ptr<Reader> open_rvfi(Input& input, const TraceOptions& options, Reporter& reporter);
std::unique_ptr<Reader> open_cv32e40x(Input& input, const TraceOptions& options,
                                      Reporter& reporter);
std::unique_ptr<Reader> open_vcd(Input& input, const TraceOptions& options, Reporter& reporter);

std::unique_ptr<trace::Sink> create_rvfi(const Destination& to);
std::unique_ptr<trace::Sink> create_cv32e40x(const Destination& to);

constexpr uint32_t cv32e40x_fields =
    trace::has_trapping_pcs | trace::has_x_reads | trace::has_x_writes | trace::access_fields;

constexpr uint32_t rvfi_fields = cv32e40x_fields | trace::has_instruction | trace::has_privilege |
                                 trace::has_debug_mode | trace::has_order | trace::has_next_pc |
                                 trace::trap_fields | trace::has_csr_reads | trace::has_csr_writes;

}  // namespace hartline::jobs
