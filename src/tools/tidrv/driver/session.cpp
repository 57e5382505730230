#include "tools/tidrv/driver/session.h"

#include <cstdlib>
#include <fstream>

#include "core/base/text.h"
#include "core/base/text_file.h"
#include "rootfile/schema/schema_map.h"
#include "rootfile/source/ti_file.h"
#include "tools/tidrv/driver/files_only.h"

namespace tf::driver {
namespace {

constexpr std::size_t kMaxTiFiles = 64;

Command controlCall(std::int16_t mode, std::string qualifier) {
  Command command;
  command.verb = Verb::Control;
  command.mode = mode;
  command.argument = std::move(qualifier);
  return command;
}

// It stops early in a line that is too long, which the parser then refuses.
std::optional<std::string> nextLine(std::istream& lines) {
  constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
  std::string line;
  char c = 0;
  while (line.size() <= kMaxCommandBytes && lines.get(c) && c != '\n' && c != '\r') line += c;
  if (c == '\r' && lines.peek() == '\n') lines.get(c);
  if (!lines && line.empty()) return std::nullopt;
  return line.starts_with(kByteOrderMark) ? line.substr(kByteOrderMark.size()) : line;
}

}  // namespace

void Session::runScript(std::string_view text) {
  const std::vector<std::string_view> lines = split(text, '\n');
  const auto forEachCommand = [&](const std::function<bool(const Command&)>& goesOn) {
    ScriptParser parser(options_.script);
    for (const std::string_view line : lines) {
      const std::optional<Command> command = parser.take(line);
      if (command && !goesOn(*command)) return;
    }
    parser.finish();
  };
  forEachCommand([](const Command& command) { return command.verb != Verb::Exit; });
  forEachCommand([this](const Command& command) { return run(command); });
}

void Session::runLines(std::istream& lines, const std::function<void()>& prompt,
                       const std::function<void(const Error&)>& onFault) {
  ScriptParser parser(options_.script);
  while (true) {
    if (prompt) prompt();
    const std::optional<std::string> stored = nextLine(lines);
    if (!stored) break;
    const std::optional<std::string> line = decodeLine(*stored);
    if (!line)
      throw inputError("{} is not text in UTF-8 or Windows-1252; if it is UTF-16, name the file with -i",
                       options_.script);
    try {
      const std::optional<Command> command = parser.take(*line);
      if (command && !run(*command)) return;
    } catch (const Error& error) {
      if (!onFault || error.code() == ExitCode::OutputFailed) throw;
      onFault(error);
    }
  }
  parser.finish();
}

bool Session::run(const Command& command) {
  write(fmt::format("=>> Repeat[{}] TICommand[{}]\n", command.repeat, printable(command.shown)));
  try {
    if (!command.isCall()) runControl(command);
    for (std::uint32_t round = 0; command.isCall() && round < command.repeat; ++round) runCall(command);
  } catch (const Error& error) {
    throw atLine(options_.script, command.line, error);
  }
  return command.verb != Verb::Exit;
}

void Session::runCall(const Command& command) {
  const bool opens = command.verb == Verb::Open;
  std::optional<FilesOnly> filesOnly;
  if (opens && options_.readsFiles) filesOnly.emplace(command.name);
  write(calls_.run(command, activeTi_ ? &tiFiles_[*activeTi_] : nullptr));
  if (!opens) return;
  applyTracing();
  if (options_.showsSchema && !activeTi_) write(calls_.schemaOfLastOpen());
}

// The variables serve a library that has not been called yet, and DBCONTROL one that has.
void Session::runControl(const Command& command) {
  switch (command.verb) {
    case Verb::PrintOn: printing_ = true; break;
    case Verb::PrintOff: printing_ = false; break;
    case Verb::LoadTi: loadTi(command.name); break;
    case Verb::UnloadTi: activeTi_.reset(); break;
    case Verb::UseTi:
      if (static_cast<std::size_t>(command.mode) >= tiFiles_.size()) {
        throw inputError("there is no TI file {} after {}; the first is 0", command.mode,
                         counted(tiFiles_.size(), "LOADTI"));
      }
      activeTi_ = command.mode;
      break;
    case Verb::DebugOut:
      if (command.name != "-" && !command.name.starts_with('$') && !std::ofstream(command.name, std::ios::app)) {
        throw inputError("cannot write {}: {}", command.name, systemCause());
      }
      ::setenv("LTDBGOUT", command.name.c_str(), 1);
      tracing_.push_back(controlCall(89, command.name));
      break;
    case Verb::DebugOn:
    case Verb::DebugOff: {
      const char* setting = command.verb == Verb::DebugOn ? "1" : "0";
      ::setenv(fmt::format("LTDBG{}", command.mode).c_str(), setting, 1);
      tracing_.push_back(controlCall(88, fmt::format("{},{}", command.mode, setting)));
      break;
    }
    default: break;
  }
  applyTracing();
}

void Session::loadTi(const std::string& file) {
  if (tiFiles_.size() == kMaxTiFiles) throw inputError("a script may load {} TI files", kMaxTiFiles);
  TiFile ti = readTiFile(inAnyLetterCase(file));
  if (options_.showsSchema) write(formatSchemaMap(ti.database, ti.model));
  activeTi_ = tiFiles_.size();
  tiFiles_.push_back(std::move(ti.model));
}

void Session::applyTracing() {
  std::erase_if(tracing_, [this](const Command& call) { return calls_.control(call); });
}

void Session::write(std::string_view lines) const {
  if (printing_) options_.write(lines);
}

}  // namespace tf::driver
