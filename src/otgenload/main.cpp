#include "core/cli/program.h"
#include "core/scripts/generators.h"
#include "image/pipeline/find_plan.h"

namespace tf {
namespace {

enum class Caching : std::uint8_t { Cache, NoCache };
constexpr auto kCachingNames = enumNames<Caching>("CACHE", "NOCACHE");

struct Arguments {
  ScriptOptions script;
  LoadOptions load;
  Caching caching = Caching::Cache;
  std::string schemaFile;
};

void declare(CommandLine& options, Arguments& arguments) {
  arguments.script.declare(options);
  options.option({"-t,--table", "NAME", "One table, or @ for all"}, arguments.load.table);
  options.choice({"-c,--cache", "WORD", "Oracle and SQL Server: how sequences are made"}, kCachingNames,
                 arguments.caching);
  options.option({"-k,--schema-file", "FILE", "The schema file, if otgendb ran in another folder"},
                 arguments.schemaFile);
  options.option({"--data-folder", "FOLDER", "Where the data files are, if not here or in OTDATA"},
                 arguments.load.dataFolder);
  options.option({"--control-folder", "FOLDER", "Where the loader files are, if not here or in OTSCRIPT"},
                 arguments.load.controlFolder);
}

ExitCode run(Program& program, Arguments& arguments) {
  const ScriptOptions& options = arguments.script;
  const std::optional<ScriptPlan> script =
      arguments.schemaFile.empty() ? findScriptPlan(options.database, options.folder(), options.targetAddress())
                                   : ScriptPlan::read(arguments.schemaFile);
  if (!script) {
    throw inputError("there is no {} for this database here; run otgendb first, or give the schema file with -k",
                     kPlanFileName);
  }
  options.requireAgreement(*script, nameMeantBy(options.database));
  arguments.load.cacheSequences = arguments.caching == Caching::Cache;
  reportFiles(program, writeLoadScripts(options, *script, arguments.load));
  return ExitCode::Done;
}

}  // namespace
}  // namespace tf

int main(int argc, char** argv) {
  tf::Program program(
      {"otgenload", "Writes the scripts that load unloaded data, and then add indexes, keys and triggers.",
       "otdrv -d samples/music/MUSIC -b POSTGRESQL -c -t2 -o music.sql\n"
       "otgenload -d MUSIC -k music.sql -t @ -c NOCACHE --target postgresql:///records"},
      argc, argv);
  tf::Arguments arguments;
  tf::declare(program.options(), arguments);
  program.offerJson();
  return program.run([&] { return tf::run(program, arguments); });
}
