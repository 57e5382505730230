#include "core/cli/program.h"
#include "image/migration/data_folder.h"
#include "rootfile/schema/schema_text.h"

namespace tf {
namespace {

struct Arguments {
  std::string schema;
  std::string data;
  std::string output;
  ImportOptions import;
};

void declare(CommandLine& options, Arguments& arguments) {
  options.argument("SCHEMA", "Schema text, or a root file", arguments.schema);
  options.optionalArgument("DATA", "A folder or archive of exports, or one: .exp, CSV or fixed-length entries",
                           arguments.data);
  options.requiredOption({"-o,--output", "DIR", "Where to write the root file and the data sets"}, arguments.output);
  addImportOptions(options, arguments.import);
}

ExitCode run(Program& program, Arguments& arguments) {
  if (arguments.output.empty()) throw usageError("-o needs the name of a folder");
  arguments.import.schemaFile = arguments.schema;
  const auto data = arguments.data.empty() ? std::nullopt : std::optional<FilePath>(arguments.data);
  Progress progress(stderr);
  const BuildReport report =
      buildFromAnyExports(readRootOrSchema(arguments.schema, program.findings()), data, arguments.output,
                          arguments.import, {program.findings(), progress, Jobs{1}});
  if (program.wantsJson()) {
    program.addReport(report.json());
  } else {
    program.addText(formatSchemaSummary(report.model));
    if (data) program.addText("\n" + report.text());
    program.addText(fmt::format("\nRoot file {} written.\n", report.root.string()));
  }
  return program.exitCode();
}

}  // namespace
}  // namespace tf

int main(int argc, char** argv) {
  tf::Program program({"tibuild", "Writes a TurboIMAGE database from its schema, and fills it from exports.",
                       "otexport music.db --set ALBUMS --format csv -o exports/albums.csv\n"
                       "tibuild samples/music/MUSIC.schema exports -o music"},
                      argc, argv);
  tf::Arguments arguments;
  tf::declare(program.options(), arguments);
  program.offerStrict();
  program.offerJson();
  return program.run([&] { return tf::run(program, arguments); });
}
