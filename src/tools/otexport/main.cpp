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
  std::string rejectsFile;
  NameOption name;
  AnySourceOptions sourceOptions;

  [[nodiscard]] bool toStandardOutput() const { return output.empty() || output == "-"; }
};

void declare(CommandLine& options, Arguments& arguments) {
  options.argument("FROM", "A root file, a tape, a folder, a SQLite file or a postgresql:// URL", arguments.from);
  options.requiredOption({"--set", "NAME", "The set's name or number"}, arguments.set);
  arguments.format.declare(options);
  options.option({"-o,--output", "FILE", "Where to write; by default standard output"}, arguments.output);
  options.option({"--rejects-file", "FILE", "Where to put a target's rows that the format cannot hold"},
                 arguments.rejectsFile);
  arguments.name.declare(options, "Which database, if there are several");
  addAnySourceOptions(options, arguments.sourceOptions, ExportForms::Detected);
}

// Beside the export if that is a file. Otherwise the name tells it from the rejects of other exports.
FilePath rejectsPath(const Arguments& arguments, const Model& model, SetNumber set, ExportFormat format) {
  if (!arguments.rejectsFile.empty()) return arguments.rejectsFile;
  std::error_code ignored;
  const FilePath output = arguments.output;
  const bool isDevice = output.string().starts_with("/dev/fd/") || output == "/dev/stdout" ||
                        (exists(output, ignored) && !is_regular_file(output, ignored));
  if (!arguments.toStandardOutput() && !isDevice) return arguments.output + ".rejects";
  return fmt::format("{}.{:02}.{}.rejects", model.name, raw(set), kExportFormatNames.of(format));
}

// Returns the report.
Json writeEntries(EntryStore& store, const Arguments& arguments, const ExportOptions& options, Findings& findings) {
  const SetNumber set = store.findSet(arguments.set);
  RejectsFile rejects(rejectsPath(arguments, store.model(), set, options.format), store.model(), findings);
  for (const std::string& input : {arguments.from, arguments.format.rulesFile()})
    refuseToOverwrite(input, rejects.path());
  if (!arguments.toStandardOutput() && resolvedPath(rejects.path()) == resolvedPath(arguments.output))
    throw usageError("-o and --rejects-file name the same file");
  OutputFile output = arguments.toStandardOutput() ? OutputFile::standardOutput() : OutputFile(arguments.output);
  const std::uint64_t written = exportEntries(store, set, options, output, rejects, findings);
  rejects.commitWith(output);
  return Json::object({{"set", store.model().set(set).name},
                       {"format", kExportFormatNames.of(options.format)},
                       {"output", arguments.output},
                       {"written", written},
                       {"rejected", rejects.rows()},
                       {"rejects_file", rejects.rows() > 0 ? Json(rejects.path().string()) : Json()}});
}

ExitCode run(Program& program, const Arguments& arguments) {
  const ExportOptions options = arguments.format.checked();
  if (program.wantsJson() && arguments.toStandardOutput())
    throw usageError(
        "--json needs -o FILE, since the report goes to standard output; for JSON data, give --format jsonl");
  if (arguments.rejectsFile == "-") throw usageError("--rejects-file takes a file's name");
  Findings& findings = program.findings();
  if (options.rules) refuseToOverwrite(arguments.format.rulesFile(), arguments.output);
  const std::optional<DatabaseName> name = arguments.name.given();
  Json report;
  if (isTargetAddress(arguments.from)) {
    refuseToOverwrite(arguments.from, arguments.output);

    const std::unique_ptr<Target> target = makeTarget(arguments.from);
    report = writeEntries(*entriesOf(*target, name, arguments.set, findings), arguments, options, findings);
  } else {
    Progress progress(stderr);
    const Job job{findings, progress, defaultJobs()};
    const AnySource opened(arguments.from, name, arguments.sourceOptions.under(options.rules.value_or(Rules{})), job);
    opened.refuseToOverwrite(arguments.output);
    // The other formats write the stored bytes.
    if (options.format == ExportFormat::Csv || options.format == ExportFormat::JsonLines)
      opened.requireStoredCharset(options.rules.value_or(Rules{}));
    report = writeEntries(*entriesOf(opened.source(), findings), arguments, options, findings);
    reportDoubt(opened.source(), opened.source().model().findSet(arguments.set), job);
  }
  report.set("exit_code", raw(program.exitCode()));
  program.addResult(report, "");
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
  program.offerJson();
  return program.run([&] { return tf::run(program, arguments); });
}
