// A program's options. It keeps CLI11's header in one file, and adds the manual's spellings to it.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/enum_names.h"

namespace tf {

struct ProgramInfo {
  std::string_view name;
  std::string_view summary;
  std::string_view example;
};

struct OptionInfo {
  // Comma-separated, the long name last: "-m,-map,--map-file". A one-dash name takes its value attached or apart.
  std::string_view names;
  std::string_view valueName;
  std::string_view help;
};

// The variables given to it must outlive parse().
class CommandLine {
 public:
  explicit CommandLine(const ProgramInfo& program);
  CommandLine(const CommandLine&) = delete;
  CommandLine& operator=(const CommandLine&) = delete;
  ~CommandLine();

  void argument(std::string_view name, std::string_view help, std::string& value);
  void optionalArgument(std::string_view name, std::string_view help, std::string& value);
  // An optional first argument that names another program, to which bash's completion then hands over.
  void command(std::string_view name, std::string_view help, std::vector<std::string> programs, std::string& value);
  void flag(std::string_view names, std::string_view help, bool& value);
  void option(const OptionInfo& info, std::string& value);
  void requiredOption(const OptionInfo& info, std::string& value);
  void number(const OptionInfo& info, unsigned least, unsigned most, const std::function<void(unsigned)>& store);

  // `Value` is E or optional<E>.
  template <class E, std::size_t Count, class Value>
  void choice(const OptionInfo& info, const EnumNames<E, Count>& names, Value& value) {
    choiceOf(info, names.all(), [&value](std::size_t index) { value = static_cast<E>(index); });
  }

  // Returns the text to print instead of running, for --help and --version. Throws usage errors.
  std::optional<std::string> parse(const std::vector<std::string>& arguments);

 private:
  void choiceOf(const OptionInfo& info, const std::vector<std::string>& words,
                const std::function<void(std::size_t)>& store);

  struct Parser;
  std::unique_ptr<Parser> parser_;
};

}  // namespace tf
