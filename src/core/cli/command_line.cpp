#include "core/cli/command_line.h"

#include <CLI/CLI.hpp>
#include <charconv>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/base/version.h"
#include "core/cli/usage.h"

namespace tf {

struct CommandLine::Parser {
  // A name with one dash. CLI11 allows these only one letter, so they are rewritten as long names before it sees them.
  struct Spelling {
    std::string name;
    std::string longName;
    bool takesValue;
  };

  CLI::App app;
  std::vector<Spelling> spellings;
  Usage usage;

  // Returns the names that CLI11 can show, and the help with any that it cannot.
  std::pair<std::string, std::string> declare(const OptionInfo& info, bool takesValue) {
    const std::vector<std::string_view> all = split(info.names, ',');
    usage.options.push_back({{all.begin(), all.end()}, std::string(info.valueName), std::string(info.help)});
    std::vector<std::string> shown;
    std::string fullHelp(info.help);
    for (const std::string_view name : all) {
      if (name == "-h") app.set_help_flag("--help", "Print this help message and exit");
      spellings.push_back({std::string(name), std::string(all.back()), takesValue});
      if (name.size() == 2 || name.starts_with("--")) {
        shown.emplace_back(name);
      } else {
        fullHelp += fmt::format(" (also {})", name);
      }
    }
    return {join(shown, ","), fullHelp};
  }

  CLI::Option* add(const OptionInfo& info, const std::function<void(const std::string&)>& store) {
    const auto [names, help] = declare(info, true);
    return app.add_option_function<std::string>(names, store, help)->type_name(std::string(info.valueName));
  }

  // With the options that CLI11 adds, whose -h gives way to a program's own.
  [[nodiscard]] Usage fullUsage() const {
    Usage full = usage;
    const CLI::Option& help = *app.get_help_ptr();
    full.options.push_back({{"--help"}, {}, help.get_description()});
    if (help.check_sname("h")) full.options.back().names = {"-h", "--help"};
    full.options.push_back({{"--version"}, {}, app.get_version_ptr()->get_description()});
    return full;
  }

  // For the first argument that nothing took.
  [[nodiscard]] Error strayError() const {
    std::vector<std::string> strays = app.remaining();
    std::erase(strays, "--");
    const std::string stray = strays.empty() ? "--" : strays.front();
    if (!stray.starts_with('-'))
      return usageError("\"{}\" is not expected here; does it lack an option? See --help", stray);
    // What follows the name may be a password.
    const std::string name = stray.substr(0, stray.starts_with("--") ? stray.find('=') : 2);
    if (!name.starts_with("--")) return usageError("there is no option {}; see --help", name);
    std::vector<std::string> known;
    for (const Usage::Option& option : fullUsage().options) known.push_back(option.names.back());
    return usageError("there is no option {}; did you mean {}?", name, nearestWord(name, known));
  }

  // The longest match wins, so -ti is not -t with the value "i".
  [[nodiscard]] const Spelling* spellingOf(std::string_view argument) const {
    const Spelling* best = nullptr;
    for (const Spelling& spelling : spellings) {
      const bool mayAttach = spelling.takesValue && !spelling.name.starts_with("--");
      const bool matches = mayAttach ? argument.starts_with(spelling.name) : argument == spelling.name;
      if (matches && (best == nullptr || spelling.name.size() > best->name.size())) best = &spelling;
    }
    return best;
  }

  [[nodiscard]] std::vector<std::string> withLongNames(const std::vector<std::string>& arguments) const {
    std::vector<std::string> result;
    auto next = arguments.begin();
    while (next != arguments.end() && *next != "--") {
      const std::string& argument = *next++;
      const Spelling* spelling = spellingOf(argument);
      result.push_back(spelling != nullptr ? spelling->longName : argument);
      if (spelling == nullptr || !spelling->takesValue) continue;
      std::string value = argument.substr(spelling->name.size());
      if (value.empty() && next != arguments.end() && !next->starts_with("--")) value = *next++;
      if (value.empty()) throw usageError("{} needs a value; see --help", spelling->name);
      result.back() += "=" + value;
      // The manual's tigenSEC example gives -d twice, with one value.
      if (std::count(result.begin(), result.end(), result.back()) > 1) result.pop_back();
    }
    result.insert(result.end(), next, arguments.end());
    return result;
  }
};

CommandLine::CommandLine(const ProgramInfo& program) : parser_(std::make_unique<Parser>()) {
  parser_->usage = {std::string(program.name), std::string(program.summary), std::string(program.example)};
  CLI::App& app = parser_->app;
  app.name(std::string(program.name));
  app.description(std::string(program.summary));
  app.footer("Example:\n  " + replaceAll(program.example, "\n", "\n  "));
  app.set_version_flag("--version", fmt::format("{} (TurboFerry) {}", program.name, productVersion()));
}

CommandLine::~CommandLine() = default;

void CommandLine::argument(std::string_view name, std::string_view help, std::string& value) {
  optionalArgument(name, help, value);
  parser_->app.get_option(std::string(name))->required();
  parser_->usage.arguments.back().required = true;
}

void CommandLine::optionalArgument(std::string_view name, std::string_view help, std::string& value) {
  parser_->app.add_option(std::string(name), value, std::string(help))->type_name("");
  parser_->usage.arguments.push_back({std::string(name), std::string(help)});
}

void CommandLine::command(std::string_view name, std::string_view help, std::vector<std::string> programs,
                          std::string& value) {
  optionalArgument(name, help, value);
  parser_->usage.commands = std::move(programs);
}

void CommandLine::flag(std::string_view names, std::string_view help, bool& value) {
  const auto [shown, fullHelp] = parser_->declare({names, {}, help}, false);
  parser_->app.add_flag(shown, value, fullHelp);
}

void CommandLine::option(const OptionInfo& info, std::string& value) {
  parser_->add(info, [&value](const std::string& text) { value = text; });
}

void CommandLine::requiredOption(const OptionInfo& info, std::string& value) {
  parser_->add(info, [&value](const std::string& text) { value = text; })->required();
  parser_->usage.options.back().required = true;
}

void CommandLine::number(const OptionInfo& info, unsigned least, unsigned most,
                         const std::function<void(unsigned)>& store) {
  parser_->add(info, [=, name = std::string(split(info.names, ',').back())](const std::string& text) {
    unsigned value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc() || end != text.data() + text.size() || value < least || value > most) {
      throw usageError("{} takes a number from {} to {}, not \"{}\"", name, least, most, text);
    }
    store(value);
  });
}

void CommandLine::choiceOf(const OptionInfo& info, const std::vector<std::string>& words,
                           const std::function<void(std::size_t)>& store) {
  const std::string help = fmt::format("{}: {}", info.help, join(words, ", "));
  parser_->add({info.names, info.valueName, help},
               [=, name = std::string(split(info.names, ',').back())](const std::string& text) {
                 for (std::size_t i = 0; i < words.size(); ++i) {
                   if (sameIgnoringCase(words[i], text)) return store(i);
                 }
                 throw usageError("{} takes one of {}, not \"{}\"", name, join(words, ", "), text);
               });
  parser_->usage.options.back().words = words;
}

std::optional<std::string> CommandLine::parse(const std::vector<std::string>& arguments) {
  // The build asks for these two, so --help does not list them.
  if (arguments.size() == 1 && arguments.front() == "--help-man") return manPage(parser_->fullUsage());
  if (arguments.size() == 1 && arguments.front() == "--help-bash") return bashCompletion(parser_->fullUsage());
  std::vector<std::string> reversed = parser_->withLongNames(arguments);
  std::reverse(reversed.begin(), reversed.end());
  try {
    parser_->app.parse(reversed);
  } catch (const CLI::CallForHelp&) {
    return parser_->app.help();
  } catch (const CLI::CallForVersion& version) {
    return fmt::format("{}\n", version.what());
  } catch (const CLI::ExtrasError&) {
    throw parser_->strayError();
  } catch (const CLI::ParseError& error) {
    throw usageError("{}; see --help", error.what());
  }
  return std::nullopt;
}

}  // namespace tf
