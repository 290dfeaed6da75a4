// Options that several commands share.
#pragma once

#include "cli/command.h"

namespace hartline::cli {

using Options = std::vector<Option>;
using Text = const std::string&;

Options operator+(Options first, const Options& second);

Option text_option(std::string names, std::string value, std::string help, std::string& target);

/// The trace, its program and its parameters.
Options trace_options(TraceOptions& trace);

uint64_t parse_count(std::string_view option, const std::string& text);

/// "FIRST:END", where either may be left out.
std::pair<uint64_t, std::optional<uint64_t>> parse_range(std::string_view option, Text text);

unsigned parse_threads(Text text);

Option shard_option(TraceOptions& trace);
Option include_option(CoverageOptions& coverage);
Option max_errors_option(VerifyOptions& verify);
Option json_option(OutputOptions& output);
Option from_option(TraceOptions& trace);
Option output_option(OutputOptions& output);
Option output_setting_option(OutputOptions& output);

/// The output file, its format, and what each format lets one choose.
Options writer_options(OutputOptions& output);

}  // namespace hartline::cli
