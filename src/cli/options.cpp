#include "cli/options.h"

#include <fmt/core.h>

#include <array>

#include "base/text.h"

namespace hartline::cli {
namespace {

uint32_t parse_hart(Text text) {
  const std::optional<uint64_t> hart = parse_number(text);
  if (!hart || *hart > UINT32_MAX) {
    throw Error(ErrorCode::usage, fmt::format("--hart takes a number, not '{}'", printable(text)));
  }
  return static_cast<uint32_t>(*hart);
}

Colour parse_colour(Text text) {
  constexpr auto names = std::to_array<std::string_view>({"auto", "always", "never"});
  for (size_t index = 0; index < names.size(); ++index) {
    if (text == names.at(index)) return static_cast<Colour>(index);
  }
  throw Error(ErrorCode::usage, unknown_name("choice for --color", text, names));
}

}  // namespace

uint64_t parse_count(std::string_view option, Text text) {
  if (const std::optional<uint64_t> count = parse_number(text)) return *count;
  throw Error(ErrorCode::usage,
              fmt::format("{} takes a number, not '{}'", option, printable(text)));
}

std::pair<uint64_t, std::optional<uint64_t>> parse_range(std::string_view option, Text text) {
  const size_t colon = text.find(':');
  const std::string first = text.substr(0, colon);
  const std::string end = colon != std::string::npos ? text.substr(colon + 1) : "?";
  const std::pair range(parse_number(first).value_or(0), parse_number(end));
  if ((!first.empty() && !parse_number(first)) ||
      (!end.empty() && range.second.value_or(0) <= range.first)) {
    throw Error(ErrorCode::usage,
                fmt::format("{} takes FIRST:END, such as 100:200, 100: or :200, not '{}'", option,
                            printable(text)));
  }
  return range;
}

unsigned parse_threads(Text text) {
  constexpr uint64_t most = 1024;
  const std::optional<uint64_t> threads = parse_number(text);
  if (!threads || *threads > most) {
    throw Error(ErrorCode::usage, fmt::format("-j takes a number of threads from 1 to {}, not '{}'",
                                              most, printable(text)));
  }
  return static_cast<unsigned>(*threads);
}

Option shard_option(TraceOptions& trace) {
  return {"--shard", "I/N", "E-Trace: only part I, from 1, of N parts that are cut at sync packets",
          [&](Text text) {
            const std::vector<std::string_view> parts = split(text, '/');
            const uint64_t number = parts.size() == 2 ? parse_number(parts[0]).value_or(0) : 0;
            const uint64_t count = parts.size() == 2 ? parse_number(parts[1]).value_or(0) : 0;
            if (number == 0 || number > count || count > UINT32_MAX)
              throw Error(ErrorCode::usage,
                          fmt::format("--shard takes I/N with I from 1 to N, such as 1/4, not '{}'",
                                      printable(text)));
            trace.shard = {static_cast<uint32_t>(number), static_cast<uint32_t>(count)};
          }};
}

Option include_option(CoverageOptions& coverage) {
  return {"--include", "TEXT", "Only source files whose paths hold this; repeatable",
          [&](Text text) { coverage.include.push_back(text); }};
}

Option max_errors_option(VerifyOptions& verify) {
  return {"--max-errors", "N",
          "Stop verifying after so many reports: 20 by default, 0 for no limit",
          [&](Text text) { verify.max_errors = parse_count("--max-errors", text); }};
}

Option json_option(OutputOptions& output) {
  return {"--json", "", "Print one JSON object, for scripts",
          [&](Text) { output.format = "json"; }};
}

Options operator+(Options first, const Options& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Option text_option(std::string names, std::string value, std::string help, std::string& target) {
  return {std::move(names), std::move(value), std::move(help), [&](Text text) { target = text; }};
}

Options trace_options(TraceOptions& trace) {
  const auto program = [&](ProgramFile::Kind kind) {
    return [&trace, kind](Text text) { trace.programs.push_back(parse_program_file(text, kind)); };
  };
  return {
      text_option("TRACE", "FILE", "The trace: plain, .gz or .zst, or - for standard input",
                  trace.path),
      {"--elf", "FILE[@OFFSET][,context=N]", "A program that ran; repeatable",
       program(ProgramFile::Kind::elf)},
      {"--bin", "FILE@ADDRESS[,context=N]", "A raw image of one; repeatable",
       program(ProgramFile::Kind::binary)},
      {"--params", "FILE",
       "E-Trace parameters as TOML, .scf, .ucf or IP-XACT; repeatable, the later wins",
       [&](Text text) { trace.parameter_files.push_back(text); }},
      {"--set", "KEY=VALUE", "One parameter, which wins over the files; repeatable",
       [&](Text text) { trace.settings.push_back(text); }},
      text_option("--framing", "NAME",
                  "encap, siemens, atb, or reference (the default for .te_inst_raw)",
                  trace.framing),
      text_option("--core", "NAME|FILE",
                  "spike, picorv32, cv32e40x, piccolo, flute, or a description in TOML",
                  trace.core),
      text_option("--isa", "STRING", "Such as rv32imc_zcmp; by default the core's, then the ELF's",
                  trace.isa),
      {"--hart", "N", "Only this hart, or source id",
       [&](Text text) { trace.hart = parse_hart(text); }},
      {"--steps", "FIRST:END", "Only these steps, counted from 0; END is left out",
       [&](Text text) {
         std::tie(trace.first_step, trace.end_step) = parse_range("--steps", text);
       }},
      text_option("--since", "SYMBOL|0xADDRESS", "Only from the first step there", trace.since),
      text_option("--until", "SYMBOL|0xADDRESS", "Only up to the next step there", trace.until),
      {"--last", "N", "Only the last N steps",
       [&](Text text) { trace.last_steps = parse_count("--last", text); }},
      {"-j,--jobs", "N", "Threads; by default one a processor, up to 8",
       [&](Text text) { trace.threads = parse_threads(text); }},
  };
}

Option from_option(TraceOptions& trace) {
  return text_option("--from", "FORMAT", "The trace's format, if its content and name do not tell",
                     trace.format);
}

Option output_option(OutputOptions& output) {
  return text_option("-o,--output", "FILE", "Write here and not to standard output", output.path);
}

Option output_setting_option(OutputOptions& output) {
  return {"--out-set", "KEY=VALUE", "As --set, but for what is written and not what is read",
          [&](Text text) { output.settings.push_back(text); }};
}

Options writer_options(OutputOptions& output) {
  return {
      output_option(output),
      output_setting_option(output),
      text_option(
          "--to", "FORMAT",
          "listing, pcs, jsonl, etrace and more; by default as -o's extension says, else listing",
          output.format),
      {"--source", "", "listing: add the source file and line",
       [&](Text) { output.source = true; }},
      {"--no-aliases", "", "listing: name each encoding exactly (c.jr ra, not ret)",
       [&](Text) { output.aliases = false; }},
      {"--color,--colour", "WHEN", "listing: auto, always or never",
       [&](Text text) { output.colour = parse_colour(text); }},
      {"--with-traps", "", "pcs: list the instructions that raised an exception too",
       [&](Text) { output.with_traps = true; }},
  };
}

}  // namespace hartline::cli
