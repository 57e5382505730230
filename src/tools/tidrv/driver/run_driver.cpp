#include "tools/tidrv/driver/run_driver.h"

#include <cstdio>
#include <iostream>

#include "core/base/output_file.h"
#include "core/base/text.h"
#include "core/base/text_file.h"
#include "core/plan/reserved_word_file.h"
#include "tools/tidrv/driver/session.h"

namespace tf::driver {
namespace {

constexpr std::uint64_t kMaxScriptBytes = std::uint64_t{64} << 20;

bool isStandardStream(const std::string& name) {
  return name.empty() || name == "-" || sameIgnoringCase(name, "$stdin") || sameIgnoringCase(name, "$stdlist");
}

// At once, since whoever feeds the script may be waiting for it.
void writeStandardOutput(std::string_view lines) {
  if (std::fwrite(lines.data(), 1, lines.size(), stdout) != lines.size() || std::fflush(stdout) != 0) {
    throw outputError("cannot write standard output: {}", systemCause());
  }
}

void feed(Session& session, const std::string& input) {
  if (!isStandardStream(input)) {
    session.runScript(readTextFile(input, kMaxScriptBytes));
  } else if (::isatty(STDIN_FILENO) != 0) {
    session.runLines(
        std::cin, [] { std::cerr << "tidrv> "; },
        [](const Error& fault) { std::cerr << printable(fault.what()) << '\n'; });
  } else {
    session.runLines(std::cin, {}, {});
  }
}

}  // namespace

void runDriver(const Library& library, const DriverOptions& options) {
  // The catalog has the columns' names, so the file is only checked.
  if (!options.reservedWords.empty()) readReservedWordFile(options.reservedWords);
  const std::string script = isStandardStream(options.input) ? "standard input" : options.input;
  if (isStandardStream(options.output)) {
    Session session(library, {script, options.showsSchema, options.readsFiles, writeStandardOutput});
    feed(session, options.input);
    return;
  }
  if (!isStandardStream(options.input)) refuseToOverwrite(options.input, options.output);
  OutputFile file(options.output);
  bool hasRun = false;
  Session session(library, {script, options.showsSchema, options.readsFiles, [&](std::string_view lines) {
                              hasRun = true;
                              file.write(lines);
                            }});
  try {
    feed(session, options.input);
  } catch (const Error& fault) {
    if (!hasRun || fault.code() == ExitCode::OutputFailed) throw;
    file.write(fmt::format("=>> Stopped[{}]\n", printable(fault.what())));
    file.commit();
    throw;
  }
  file.commit();
}

}  // namespace tf::driver
