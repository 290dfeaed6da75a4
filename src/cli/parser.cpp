// Reads the command line with CLI11, which is slow to compile and so appears nowhere else.

#include <fmt/core.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <map>

#include "base/text.h"
#include "cli/command.h"

namespace hartline::cli {
namespace {

constexpr size_t help_column = 36;

/// Shows an option's value by the name that the command gave it, and nothing more.
class HelpFormatter final : public CLI::Formatter {
 public:
  std::string make_option_opts(const CLI::Option* option) const override {
    return option->get_type_size() == 0 || option->get_positional() ? ""
                                                                    : " " + option->get_type_name();
  }
};

[[noreturn]] void reject(const std::string& why, const Command* command) {
  throw Error(ErrorCode::usage, fmt::format("{}\nSee 'hartline {}--help'.", why,
                                            command != nullptr ? command->name + " " : ""));
}

[[noreturn]] void reject_extra(const std::string& word, const Command& command) {
  if (!word.starts_with('-') || word == "-") {
    reject(fmt::format("unexpected argument '{}'", printable(word)), &command);
  }
  std::vector<std::string_view> names;
  for (const Option& option : command.options) {
    for (const std::string_view name : split(option.names, ',')) {
      if (name.starts_with("--")) names.push_back(name);
    }
  }
  reject(unknown_name("option", word.substr(0, word.find('=')), names), &command);
}

CLI::Option* declare(CLI::App& app, const Option& option) {
  if (option.value.empty()) return app.add_flag(option.names)->description(option.help);
  const size_t dots = option.names.find("...");
  CLI::Option* declared = app.add_option(option.names.substr(0, dots))
                              ->description(option.help)
                              ->type_name(option.value);
  if (dots != std::string::npos) declared->expected(1, -1)->allow_extra_args();
  return declared->get_positional()
             ? declared->required()
             : declared->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
}

}  // namespace

const Command* parse_command_line(const std::vector<Command>& commands, int argc, char** argv) {
  CLI::App app(std::string{program_summary}, "hartline");
  app.formatter(std::make_shared<HelpFormatter>());
  app.get_formatter()->column_width(help_column);
  app.set_version_flag("--version", fmt::format("hartline {}", version()));
  app.footer(fmt::format("Exit status: {}", exit_statuses));
  app.require_subcommand(0, 1);

  const std::string first = argc > 1 ? argv[1] : "";
  const Command* chosen = nullptr;
  std::vector<std::string_view> names;
  std::map<const CLI::Option*, const Option*> options;
  for (const Command& command : commands) {
    names.emplace_back(command.name);
    CLI::App& sub = *app.add_subcommand(command.name, command.summary)->allow_extras();
    sub.footer("Example: " + command.example);
    if (command.name != first) continue;
    chosen = &command;
    for (const Option& option : command.options) options[declare(sub, option)] = &option;
  }
  if (first.empty())
    throw Error(ErrorCode::usage, "no command given\n\n" + std::string(trim(app.help())));
  if (chosen == nullptr && !first.starts_with('-'))
    reject(unknown_name("command", first, names), nullptr);

  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return nullptr;
  } catch (const CLI::ParseError& error) {
    reject(printable(error.what()), chosen);
  }
  if (chosen == nullptr) reject("the command must come first", nullptr);

  const CLI::App& sub = *app.get_subcommand(first);
  for (const std::string& word : sub.remaining()) {
    if (word != "--") reject_extra(word, *chosen);
  }
  std::map<const CLI::Option*, size_t> taken;
  for (const CLI::Option* option : sub.parse_order()) {
    options.at(option)->take(option->results().at(taken[option]++));
  }
  return chosen;
}

}  // namespace hartline::cli
