// What the start of a stream shows: that it is this protocol, its widths, and what it leaves out.
#pragma once

#include <span>
#include <vector>

#include "formats/bluespec/wire.h"
#include "trace/description.h"

namespace hartline::bluespec {

/// The widths that are stated, and so need not be worked out.
struct StatedWidths {
  std::optional<unsigned> xlen = {};
  std::optional<unsigned> flen = {};
  std::optional<unsigned> mlen = {};
};

struct Survey {
  Widths widths;
  uint32_t fields = 0;  ///< Of `trace::Fields`.
};

/// The `trace::Fields` of a whole trace without bus transactions, as the writer makes it.
constexpr uint32_t written_fields =
    trace::has_instruction | trace::has_privilege | trace::has_next_pc | trace::trap_fields |
    trace::has_x_writes | trace::has_f_writes | trace::has_csr_writes | trace::has_addresses |
    trace::has_store_data | trace::has_state_changes;

bool recognise(std::span<const uint8_t> head);

/// Takes the widths under which most of `head` is sound. Of equals, those with `likely_flen` win.
Survey survey(std::span<const uint8_t> head, const StatedWidths& stated, unsigned likely_flen);

}  // namespace hartline::bluespec
