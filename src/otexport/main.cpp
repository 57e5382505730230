#include "base/output_file.h"
#include "base/program.h"
#include "rootfile/source_options.h"
#include "transfer/entry_export.h"

namespace tf {
namespace {

enum class Format : std::uint8_t { Raw };
constexpr auto kFormatNames = enumNames<Format>("raw");

struct Arguments {
  std::string from;
  std::string set;
  std::optional<Format> format;
  std::string output;
  std::string name;
  SourceOptions sourceOptions;
};

void declare(CommandLine& options, Arguments& arguments) {
  options.argument("FROM", "A root file, a SQLite file or a postgresql:// URL", arguments.from);
  options.requiredOption({"--set", "NAME", "The set's name or number"}, arguments.set);
  options.choice({"--format", "FORMAT", "What to write"}, kFormatNames, arguments.format);
  options.option({"-o,--output", "FILE", "Where to write; by default standard output"}, arguments.output);
  options.option({"--name", "DB.GROUP.ACCT", "Which database, if the target holds several"}, arguments.name);
  addSourceOptions(options, arguments.sourceOptions);
}

void writeEntries(const Arguments& arguments, const std::function<void(const EntryConsumer&)>& produce) {
  const bool toStandardOutput = arguments.output.empty() || arguments.output == "-";
  OutputFile output = toStandardOutput ? OutputFile::standardOutput() : OutputFile(arguments.output);
  produce([&](Bytes entry) { output.write(entry); });
  output.commit();
}

ExitCode run(Program& program, const Arguments& arguments) {
  if (!arguments.format) throw usageError("--format is required; see --help");
  if (isTargetAddress(arguments.from)) {
    refuseToOverwrite(arguments.from, arguments.output);
    const auto name = arguments.name.empty() ? std::nullopt : std::optional(DatabaseName::parse(arguments.name));
    const std::unique_ptr<Target> target = makeTarget(arguments.from);
    writeEntries(arguments, [&](const auto& consume) { exportEntries(*target, name, arguments.set, consume); });
  } else {
    const Source source(arguments.from, arguments.sourceOptions, program.findings());
    refuseToOverwriteDatabase(source.rootPath(), source.model(), arguments.output);
    writeEntries(arguments, [&](const auto& consume) { exportEntries(source, arguments.set, consume); });
  }
  return ExitCode::Done;
}

}  // namespace
}  // namespace tf

int main(int argc, char** argv) {
  tf::Program program({"otexport", "Writes one set's entries, from a TurboIMAGE database or from its migration.",
                       "otexport music.db --set ALBUMS --format raw -o albums.raw"},
                      argc, argv);
  tf::Arguments arguments;
  tf::declare(program.options(), arguments);
  return program.run([&] { return tf::run(program, arguments); });
}
