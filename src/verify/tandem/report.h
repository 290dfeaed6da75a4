// A verdict, for people and for scripts.
#pragma once

#include "verify/tandem/verdict.h"

namespace hartline::tandem {

/// `name` is the trace's, and safe to print.
std::string to_text(const Verdict& verdict, const Rules& rules, const model::Design& design,
                    const std::string& name);

/// The end of `to_text`: all but the mismatches.
std::string to_summary(const Verdict& verdict, const Rules& rules, const model::Design& design);

std::string to_json(const Verdict& verdict, const Rules& rules);

}  // namespace hartline::tandem
