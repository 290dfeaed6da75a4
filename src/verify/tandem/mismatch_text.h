// One mismatch, told as a compiler tells of an error.
#pragma once

#include "verify/tandem/verdict.h"

namespace hartline::tandem {

/// `name` is the trace's, and safe to print.
std::string to_text(const Mismatch& mismatch, const model::Design& design, const std::string& name);

/// Its line, or else its byte offset.
std::optional<uint64_t> place_in_file(const StepPlace& step, const Finding& finding);

}  // namespace hartline::tandem
