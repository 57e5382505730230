#include "tools/tidrv/driver/script_parser.h"

#include <algorithm>
#include <utility>

#include "core/base/text.h"
#include "image/emulator/config/trace.h"
#include "tools/tidrv/driver/script_text.h"

namespace tf::driver {
namespace {

// Words are separated by blanks or commas.
std::vector<std::string> upperCaseWords(std::string_view text) {
  std::vector<std::string> words;
  const std::string spaced = replaceAll(replaceAll(upperCase(text), ",", " "), "\t", " ");
  for (const std::string_view word : split(spaced, ' ')) {
    if (!word.empty()) words.emplace_back(word);
  }
  return words;
}

bool switchesOn(const std::vector<std::string>& words) {
  if (words.size() != 2 || (words[1] != "ON" && words[1] != "OFF")) throw inputError("{} takes ON or OFF", words[0]);
  return words[1] == "ON";
}

std::string_view onlyOperand(const std::vector<std::string>& words) {
  return words.size() == 2 ? std::string_view(words[1]) : "";
}

std::string fileNameIn(std::string_view rest, const std::string& word) {
  if (rest.starts_with(',')) rest = trimmed(rest.substr(1));
  if (rest.size() > 1 && rest.starts_with('\'') && rest.ends_with('\'')) rest = rest.substr(1, rest.size() - 2);
  if (rest.empty()) throw inputError("{} needs a file name", word);
  return std::string(rest);
}

Error unknownCommand(const std::string& word) {
  std::vector<std::string> known = callWords();
  known.insert(known.end(),
               {"COMMENT", "PRINT", "LOADTI", "UNLOADTI", "USETI", "REPEAT", "DEFINE", "DEBUGOUT", "EXIT"});
  // The word is not shown, since a broken DBOPEN line can begin with its password.
  return inputError("this is no command; did you mean {}?", nearestWord(word.substr(0, 16), known));
}

}  // namespace

Error atLine(const std::string& script, std::size_t line, const Error& error) {
  return {error.code(), fmt::format("{}, line {}: {}", script, line, error.what())};
}

std::optional<Command> ScriptParser::take(std::string_view line) {
  ++line_;
  const std::string_view bare = trimmed(line);
  if (inComment_) {
    inComment_ = upperCaseWords(bare) != std::vector<std::string>{"COMMENT", "OFF"};
    return std::nullopt;
  }
  if (bare.empty() || (firstLine_ == 0 && (bare.starts_with("//") || bare.starts_with("/*")))) return std::nullopt;
  if (firstLine_ == 0) firstLine_ = line_;
  const bool continues = bare.ends_with('&');
  unfinished_ += continues ? line.substr(0, line.rfind('&')) : line;
  if (continues && unfinished_.size() <= kMaxCommandBytes) return std::nullopt;

  const std::size_t first = std::exchange(firstLine_, 0);
  const std::string text = std::exchange(unfinished_, "");
  try {
    if (text.size() > kMaxCommandBytes) throw inputError("a command may have {} bytes", kMaxCommandBytes);
    std::optional<Command> command = parse(trimmed(text));
    if (command) command->line = first;
    return command;
  } catch (const Error& error) {
    repeat_.reset();
    throw atLine(script_, first, error);
  }
}

void ScriptParser::finish() const {
  if (firstLine_ != 0) throw atLine(script_, firstLine_, inputError("the script ends after this command's &"));
  if (repeat_) throw atLine(script_, line_, inputError("the script ends with no call after its REPEAT"));
}

std::optional<Command> ScriptParser::parse(std::string_view text) {
  Command command;
  command.shown = text;
  command.word = upperCase(text.substr(0, std::ranges::find_if_not(text, isLetterOrDigit) - text.begin()));
  const std::string_view rest = trimmed(text.substr(command.word.size()));
  if (parseCall(rest, variables_, command)) {
    command.repeat = std::exchange(repeat_, std::nullopt).value_or(1);
    return command;
  }
  std::vector<std::string> words = upperCaseWords(rest);
  words.insert(words.begin(), command.word);
  if (command.word == "REPEAT") {
    repeat_ = requireInteger(onlyOperand(words), 0, INT32_MAX, "REPEAT's count");
    return std::nullopt;
  }
  if (command.word == "COMMENT") {
    inComment_ = switchesOn(words);
    return std::nullopt;
  }
  if (command.word == "LOADTI" || command.word == "DEBUGOUT") {
    command.verb = command.word == "LOADTI" ? Verb::LoadTi : Verb::DebugOut;
    command.name = fileNameIn(rest, command.word);
  } else if (!parseControl(words, command)) {
    throw unknownCommand(command.word);
  }
  return command;
}

bool ScriptParser::parseControl(const std::vector<std::string>& words, Command& command) {
  constexpr std::string_view kDebug = "DEBUG";
  const std::string& word = command.word;
  if (word == "PRINT") {
    command.verb = switchesOn(words) ? Verb::PrintOn : Verb::PrintOff;
  } else if (word == "DEFINE") {
    define(words);
  } else if (word == "USETI") {
    command.verb = Verb::UseTi;
    command.mode = requireHalfword(onlyOperand(words), "USETI's TI file");
  } else if (word.starts_with(kDebug)) {
    command.mode =
        static_cast<std::int16_t>(requireInteger(word.substr(kDebug.size()), 0, kTraceLevels - 1, "the n of DEBUGn"));
    command.verb = switchesOn(words) ? Verb::DebugOn : Verb::DebugOff;
  } else if (word == "EXIT" || word == "UNLOADTI") {
    command.verb = word == "EXIT" ? Verb::Exit : Verb::UnloadTi;
  } else {
    return false;
  }
  return true;
}

void ScriptParser::define(const std::vector<std::string>& words) {
  if (words.size() != 4 || (words[1] != "SHORT" && words[1] != "INT") || !isLetter(words[2][0])) {
    throw inputError("the form is DEFINE short NAME VALUE, or DEFINE int NAME VALUE");
  }
  variables_[words[2]] = words[1] == "SHORT" ? Variable{requireHalfword(words[3], "a short"), 2}
                                             : Variable{requireInteger(words[3], INT32_MIN, INT32_MAX, "an int"), 4};
}

}  // namespace tf::driver
