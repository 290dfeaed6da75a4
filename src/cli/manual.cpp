// The manual page and bash completion, made from the commands' own descriptions.

#include <fmt/core.h>

#include "base/text.h"
#include "cli/options.h"
#include "jobs/registry.h"

namespace hartline::cli {
namespace {

std::string roff(std::string_view text) {
  std::string escaped = "\\&";
  for (const char each : text)
    escaped += each == '\\'   ? "\\e"
               : each == '-'  ? "\\-"
               : each == '\'' ? "\\(aq"
                              : std::string(1, each);
  return escaped;
}

std::string manual_page(const std::vector<Command>& commands) {
  std::string text = fmt::format(
      ".TH HARTLINE 1 \"\" \"hartline {}\"\n.ad l\n.nh\n.SH NAME\nhartline \\- RISC-V execution "
      "traces\n.SH SYNOPSIS\n"
      ".B hartline\n.I command\n.RI [ options ]\n.SH DESCRIPTION\n{}\n.SH COMMANDS\n",
      version(), roff(program_summary));
  for (const Command& command : commands) {
    text += fmt::format(".SS hartline {}\n{}.\n.PP\nExample: {}\n", command.name,
                        roff(command.summary), roff(command.example));
    for (const Option& option : command.options) {
      const bool shows_value = option.names.starts_with('-') && !option.value.empty();
      text +=
          fmt::format(".TP\n\\fB{}\\fR{}\n{}\n", roff(join(split(option.names, ','), ", ")),
                      shows_value ? " \\fI" + roff(option.value) + "\\fR" : "", roff(option.help));
    }
  }
  return text + fmt::format(".SH EXIT STATUS\n{}\n.SH SEE ALSO\nThe pages in share/doc/hartline.\n",
                            roff(exit_statuses));
}

/// Whatever is no command or option is completed as a file.
std::string bash_completion(const std::vector<Command>& commands) {
  std::string names;
  std::string cases;
  for (const Command& command : commands) {
    names += command.name + ' ';
    cases += fmt::format("    {}) words='", command.name);
    for (const Option& option : command.options) {
      if (option.names.starts_with('-')) cases += join(split(option.names, ','), " ") + ' ';
    }
    cases += "--help' ;;\n";
  }
  return fmt::format(R"(_hartline() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} words=
  if ((COMP_CWORD == 1)); then
    words='{}--help --version'
  elif [[ $word == -* ]]; then
    case ${{COMP_WORDS[1]}} in
{}    esac
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}}
complete -o default -F _hartline hartline
)",
                     names, cases);
}

}  // namespace

Command manual_command(Arguments& arguments, const std::vector<Command>& commands) {
  const auto run = [&] {
    const bool is_page =
        jobs::style_of(arguments.output, {{"man", ""}, {"bash", ".bash"}}) == "man";
    Output file(arguments.output.path, {});
    file.write(is_page ? manual_page(commands) : bash_completion(commands));
    file.commit();
    return Outcome{};
  };
  return {"manual",
          "Write the manual page, or completion for bash",
          "source <(hartline manual --to bash)",
          {text_option("--to", "FORMAT", "man (the default) or bash", arguments.output.format),
           output_option(arguments.output)},
          run};
}

}  // namespace hartline::cli
