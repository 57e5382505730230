#include "core/base/output_file.h"
#include "core/cli/name_option.h"
#include "core/cli/program.h"
#include "format_arguments.h"
#include "image/export/entry_export.h"
#include "image/migration/any_source.h"
#include "rootfile/evidence/source_judgement.h"

namespace tf {
namespace {

struct Arguments {
  std::string from;
  std::string set;
  FormatArguments format;
  std::string output;
  NameOption name;
  AnySourceOptions sourceOptions;
};

void declare(CommandLine& options, Arguments& arguments) {
  options.argument("FROM", "A root file, a tape, a folder, a SQLite file or a postgresql:// URL", arguments.from);
  options.requiredOption({"--set", "NAME", "The set's name or number"}, arguments.set);
  arguments.format.declare(options);
  options.option({"-o,--output", "FILE", "Where to write; by default standard output"}, arguments.output);
  arguments.name.declare(options, "Which database, if there are several");
  addAnySourceOptions(options, arguments.sourceOptions, ExportForms::Detected);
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
  const std::optional<DatabaseName> name = arguments.name.given();
  if (isTargetAddress(arguments.from)) {
    refuseToOverwrite(arguments.from, arguments.output);

    const std::unique_ptr<Target> target = makeTarget(arguments.from);
    writeEntries(*entriesOf(*target, name, arguments.set, findings), arguments, options, findings);
  } else {
    Progress progress(stderr);
    const Job job{findings, progress, defaultJobs()};
    const AnySource opened(arguments.from, name, arguments.sourceOptions.under(options.rules.value_or(Rules{})), job);
    opened.refuseToOverwrite(arguments.output);
    // The other formats write the stored bytes.
    if (options.format == ExportFormat::Csv || options.format == ExportFormat::JsonLines)
      opened.requireStoredCharset(options.rules.value_or(Rules{}));
    writeEntries(*entriesOf(opened.source(), findings), arguments, options, findings);
    reportDoubt(opened.source(), opened.source().model().findSet(arguments.set), job);
  }
  return program.exitCode();
}

}  // namespace
}  // namespace tf

int main(int argc, char** argv) {
  tf::Program program({"otexport", "Writes one set's entries, from a TurboIMAGE database or from its migration.",
                       "otexport music.db --set ALBUMS --format csv -o albums.csv"},
                      argc, argv);
  tf::Arguments arguments;
  tf::declare(program.options(), arguments);
  program.offerStrict();
  return program.run([&] { return tf::run(program, arguments); });
}
