#include "base/output_file.h"
#include "base/program.h"
#include "format_arguments.h"
#include "rootfile/source_options.h"
#include "transfer/export/entry_export.h"

namespace tf {
namespace {

struct Arguments {
  std::string from;
  std::string set;
  FormatArguments format;
  std::string output;
  std::string name;
  SourceOptions sourceOptions;
  bool strict = false;
};

void declare(CommandLine& options, Arguments& arguments) {
  options.argument("FROM", "A root file, a SQLite file or a postgresql:// URL", arguments.from);
  options.requiredOption({"--set", "NAME", "The set's name or number"}, arguments.set);
  arguments.format.declare(options);
  options.option({"-o,--output", "FILE", "Where to write; by default standard output"}, arguments.output);
  options.option({"--name", "DB.GROUP.ACCT", "Which database, if the target holds several"}, arguments.name);
  options.flag("--strict", "Exit with 1 on any warning", arguments.strict);
  addSourceOptions(options, arguments.sourceOptions);
}

void writeEntries(EntryStore& store, const Arguments& arguments, const ExportOptions& options, Findings& findings) {
  const SetNumber set = store.findSet(arguments.set);
  const bool toStandardOutput = arguments.output.empty() || arguments.output == "-";
  OutputFile output = toStandardOutput ? OutputFile::standardOutput() : OutputFile(arguments.output);
  exportEntries(store, set, options, output, findings);
  output.commit();
}

ExitCode run(Program& program, const Arguments& arguments) {
  const ExportOptions options = arguments.format.checked();
  Findings& findings = program.findings();
  if (options.rules) refuseToOverwrite(arguments.format.rulesFile(), arguments.output);
  if (isTargetAddress(arguments.from)) {
    refuseToOverwrite(arguments.from, arguments.output);
    const auto name = arguments.name.empty() ? std::nullopt : std::optional(DatabaseName::parse(arguments.name));
    const std::unique_ptr<Target> target = makeTarget(arguments.from);
    writeEntries(*entriesOf(*target, name, arguments.set, findings), arguments, options, findings);
  } else {
    const Source source(arguments.from, arguments.sourceOptions, findings);
    refuseToOverwriteDatabase(source.rootPath(), source.model(), arguments.output);
    writeEntries(*entriesOf(source, findings), arguments, options, findings);
  }
  return findings.exitCode(arguments.strict);
}

}  // namespace
}  // namespace tf

int main(int argc, char** argv) {
  tf::Program program({"otexport", "Writes one set's entries, from a TurboIMAGE database or from its migration.",
                       "otexport music.db --set ALBUMS --format csv -o albums.csv"},
                      argc, argv);
  tf::Arguments arguments;
  tf::declare(program.options(), arguments);
  return program.run([&] { return tf::run(program, arguments); });
}
