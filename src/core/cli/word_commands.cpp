#include "core/cli/word_commands.h"

#include <unistd.h>

#include <cstdio>
#include <sstream>

#include "core/base/text.h"

namespace tf {
namespace {

CommandWords wordsOfCommand(const std::string& line) {
  CommandWords words;
  std::istringstream stream(line);
  for (std::string word; stream >> word;) words.push_back(words.empty() ? upperCase(word) : word);
  return words;
}

// Commands are ASCII, so leaving out NULs and a byte-order mark reads them in every form of Unicode.
std::optional<std::string> nextCommandLine() {
  constexpr std::size_t kLongest = 1024;
  constexpr std::string_view kMarkBytes = "\xEF\xBB\xBF\xFE\xFF";
  std::string line;
  for (std::size_t count = 0; count < kLongest; ++count) {
    const int c = std::getchar();
    if (c == EOF && line.empty()) return std::nullopt;
    if (c == EOF || c == '\n' || c == '\r') return line;
    if (c != 0 && !(line.empty() && kMarkBytes.find(static_cast<char>(c)) != std::string_view::npos))
      line += static_cast<char>(c);
  }
  throw inputError("standard input has a line of more than {} bytes, which is no command", kLongest);
}

void showAtOnce(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0)
    throw outputError("cannot write standard output: {}", systemCause());
}

}  // namespace

void WordCommands::declare(CommandLine& commandLine, std::string_view help) {
  commandLine.optionalArgument("COMMAND", help, words_[0]);
  commandLine.optionalArgument("WORD2", "The command's second word", words_[1]);
  commandLine.optionalArgument("WORD3", "The command's third word", words_[2]);
}

CommandWords WordCommands::given() const { return wordsOfCommand(join({words_.begin(), words_.end()}, " ")); }

void WordCommands::serve(const CommandWords& command, std::string_view prompt,
                         const std::function<std::string(const CommandWords&)>& answer) {
  const auto obey = [&](CommandWords words) {
    if (words.empty()) return true;
    words[0] = upperCase(words[0]);
    if (words[0] == "EXIT" || words[0] == "QUIT") return false;
    showAtOnce(answer(words));
    return true;
  };
  if (!command.empty()) {
    obey(command);
    return;
  }
  const bool terminal = ::isatty(STDIN_FILENO) != 0;
  for (bool more = true; more;) {
    if (terminal) std::fputs(std::string(prompt).c_str(), stderr);
    const std::optional<std::string> line = nextCommandLine();
    try {
      more = line && obey(wordsOfCommand(*line));
    } catch (const Error& error) {
      if (!terminal) throw;
      std::fputs((printable(error.what()) + "\n").c_str(), stderr);
    }
  }
}

}  // namespace tf
