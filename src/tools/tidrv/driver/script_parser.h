// Lines to commands: comments, continuations, REPEAT and DEFINE.
#pragma once

#include "core/base/error.h"
#include "tools/tidrv/driver/call_syntax.h"

namespace tf::driver {

inline constexpr std::size_t kMaxCommandBytes = std::size_t{64} << 10;

// "calls.txt, line 3: ..."
Error atLine(const std::string& script, std::size_t line, const Error& error);

// Faults are input errors that give the script and the line. It can go on after one.
class ScriptParser {
 public:
  explicit ScriptParser(std::string script) : script_(std::move(script)) {}

  // Takes the next line, without its end. Returns the command that the line completes, if any.
  std::optional<Command> take(std::string_view line);
  // Throws if the script has ended within a command.
  void finish() const;

 private:
  std::optional<Command> parse(std::string_view text);
  bool parseControl(const std::vector<std::string>& words, Command& command);
  void define(const std::vector<std::string>& words);

  std::string script_;
  std::size_t line_ = 0;
  // Where the unfinished command began, or 0.
  std::size_t firstLine_ = 0;
  std::string unfinished_;
  bool inComment_ = false;
  std::optional<std::uint32_t> repeat_;
  Variables variables_;
};

}  // namespace tf::driver
