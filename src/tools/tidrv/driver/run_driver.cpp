#include "tools/tidrv/driver/run_driver.h"

#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <iostream>

#include "core/base/output_file.h"
#include "core/base/text.h"
#include "core/base/text_file.h"
#include "core/plan/reserved_word_file.h"
#include "rootfile/schema/schema_map.h"
#include "rootfile/source/ti_file.h"
#include "tools/tidrv/driver/call_runner.h"
#include "tools/tidrv/driver/files_only.h"
#include "tools/tidrv/driver/script_parser.h"

namespace tf::driver {
namespace {

constexpr std::uint64_t kMaxScriptBytes = std::uint64_t{64} << 20;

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

struct RunnerOptions {
  // For messages.
  std::string script;
  bool showsSchema = false;
  bool readsFiles = false;
  // Takes whole lines, as soon as each call has returned.
  std::function<void(std::string_view)> write;
};

// Runs a script: its control commands here, and its calls through the library, which it borrows. A fault is an error
// that gives the script and the line. A call that returns a bad status is not a fault.
class ScriptRunner {
 public:
  ScriptRunner(const Library& library, RunnerOptions options) : options_(std::move(options)), calls_(library) {}

  // Checks every command's form before it runs any.
  void runScript(std::string_view text);
  // Runs each command as it arrives. With `onFault`, a fault does not end the run.
  void runLines(std::istream& lines, const std::function<void()>& prompt,
                const std::function<void(const Error&)>& onFault);

 private:
  // False after EXIT.
  bool run(const Command& command);
  void runCall(const Command& command);
  void runControl(const Command& command);
  void loadTi(const std::string& file);
  void applyTracing();
  void write(std::string_view lines) const;

  RunnerOptions options_;
  CallRunner calls_;
  bool printing_ = true;
  std::vector<Model> tiFiles_;
  std::optional<std::size_t> activeTi_;
  // DBCONTROL calls that wait for a base to be open.
  std::vector<Command> tracing_;
};

void ScriptRunner::runScript(std::string_view text) {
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

void ScriptRunner::runLines(std::istream& lines, const std::function<void()>& prompt,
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

bool ScriptRunner::run(const Command& command) {
  write(fmt::format("=>> Repeat[{}] TICommand[{}]\n", command.repeat, printable(command.shown)));
  try {
    if (!command.isCall()) runControl(command);
    for (std::uint32_t round = 0; command.isCall() && round < command.repeat; ++round) runCall(command);
  } catch (const Error& error) {
    throw atLine(options_.script, command.line, error);
  }
  return command.verb != Verb::Exit;
}

void ScriptRunner::runCall(const Command& command) {
  const bool opens = command.verb == Verb::Open;
  std::optional<FilesOnly> filesOnly;
  if (opens && options_.readsFiles) filesOnly.emplace(command.name);
  write(calls_.run(command, activeTi_ ? &tiFiles_[*activeTi_] : nullptr));
  if (!opens) return;
  applyTracing();
  if (options_.showsSchema && !activeTi_) write(calls_.schemaOfLastOpen());
}

// Tracing is set both ways: libot reads its environment variables only at its first call, and afterwards needs
// DBCONTROL.
void ScriptRunner::runControl(const Command& command) {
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

void ScriptRunner::loadTi(const std::string& file) {
  if (tiFiles_.size() == kMaxTiFiles) throw inputError("a script may load {} TI files", kMaxTiFiles);
  TiFile ti = readTiFile(inAnyLetterCase(file));
  if (options_.showsSchema) write(formatSchemaMap(ti.database, ti.model));
  activeTi_ = tiFiles_.size();
  tiFiles_.push_back(std::move(ti.model));
}

void ScriptRunner::applyTracing() {
  std::erase_if(tracing_, [this](const Command& call) { return calls_.control(call); });
}

void ScriptRunner::write(std::string_view lines) const {
  if (printing_) options_.write(lines);
}

bool isStandardStream(const std::string& name) {
  return name.empty() || name == "-" || sameIgnoringCase(name, "$stdin") || sameIgnoringCase(name, "$stdlist");
}

// At once, since whoever feeds the script may be waiting for it.
void writeStandardOutput(std::string_view lines) {
  if (std::fwrite(lines.data(), 1, lines.size(), stdout) != lines.size() || std::fflush(stdout) != 0) {
    throw outputError("cannot write standard output: {}", systemCause());
  }
}

void feed(ScriptRunner& runner, const std::string& input) {
  if (!isStandardStream(input)) {
    runner.runScript(readTextFile(input, kMaxScriptBytes));
  } else if (::isatty(STDIN_FILENO) != 0) {
    runner.runLines(
        std::cin, [] { std::cerr << "tidrv> "; },
        [](const Error& fault) { std::cerr << printable(fault.what()) << '\n'; });
  } else {
    runner.runLines(std::cin, {}, {});
  }
}

}  // namespace

void runDriver(const Library& library, const DriverOptions& options) {
  // The catalog has the columns' names, so the file is only checked.
  if (!options.reservedWords.empty()) readReservedWordFile(options.reservedWords);
  const std::string script = isStandardStream(options.input) ? "standard input" : options.input;
  if (isStandardStream(options.output)) {
    ScriptRunner runner(library, {script, options.showsSchema, options.readsFiles, writeStandardOutput});
    feed(runner, options.input);
    return;
  }
  if (!isStandardStream(options.input)) refuseToOverwrite(options.input, options.output);
  OutputFile file(options.output);
  bool hasRun = false;
  ScriptRunner runner(library, {script, options.showsSchema, options.readsFiles, [&](std::string_view lines) {
                                  hasRun = true;
                                  file.write(lines);
                                }});
  try {
    feed(runner, options.input);
  } catch (const Error& fault) {
    if (!hasRun || fault.code() == ExitCode::OutputFailed) throw;
    file.write(fmt::format("=>> Stopped[{}]\n", printable(fault.what())));
    file.commit();
    throw;
  }
  file.commit();
}

}  // namespace tf::driver
