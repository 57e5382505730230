#include "base/clock.h"
#include "base/output_file.h"
#include "base/program.h"
#include "rootfile/schema_map.h"
#include "rootfile/source.h"
#include "rootfile/ti_file.h"

namespace tf {
namespace {

constexpr const char* kTimeFormat = "%Y-%m-%d %H:%M:%S";

struct Arguments {
  std::string database;
  std::string tiFile;
  std::string reservedWords;
  std::string map;
  std::string name;
  bool checkVersion = false;
};

void declare(CommandLine& options, Arguments& arguments) {
  options.option({"-d,--database", "SOURCE", "A root file, or its MPE name"}, arguments.database);
  options.option({"-t,--ti-file", "FILE", "The TI file to write, or with -v or -m to read"}, arguments.tiFile);
  options.option({"-r,--reserved-words", "FILE", "More reserved words, kept in the TI file"}, arguments.reservedWords);
  options.flag("-v,--check-version", "Check the TI file's version and change nothing", arguments.checkVersion);
  options.option({"-m,-map,--map-file", "FILE", "Write the schema map here; - is standard output"}, arguments.map);
  options.option({"--name", "DB.GROUP.ACCT", "The name to record, where -d is a path"}, arguments.name);
}

TiFile fromRoot(const Arguments& arguments, Findings& findings) {
  const NamedSource source = requireSource(arguments.database);
  TiFile file{.model = readRootFile(InputFile(source.root)).model};
  for (const std::string& output : {arguments.tiFile, arguments.map}) {
    refuseToOverwriteDatabase(source.root, file.model, output);
  }
  warnOfMissingSecurity(file.model, source.root, findings);
  file.database = source.name.value_or(DatabaseName::parse(file.model.name));
  if (!arguments.name.empty()) file.database = DatabaseName::parse(arguments.name);
  if (!arguments.reservedWords.empty()) file.reservedWords = readReservedWordFile(arguments.reservedWords);
  if (!arguments.tiFile.empty()) writeTiFile(arguments.tiFile, file);
  return file;
}

TiFile fromTiFile(const Arguments& arguments) {
  TiFile file = readTiFile(arguments.tiFile);
  requireSameDatabase(file, arguments.tiFile, arguments.database);
  return file;
}

// A map comes from the TI file if there is one, and otherwise from the root.
bool readsTiFile(const Arguments& arguments) {
  std::error_code ignored;
  const bool exists = std::filesystem::exists(arguments.tiFile, ignored);
  return arguments.checkVersion || arguments.database.empty() || (!arguments.map.empty() && exists);
}

ExitCode run(Program& program, const Arguments& arguments) {
  const bool onlyMapsRoot = !arguments.map.empty() && !readsTiFile(arguments);
  if (arguments.tiFile.empty() && !onlyMapsRoot) throw usageError("-t is required; see --help");
  if (arguments.database.empty() && !arguments.checkVersion && arguments.map.empty()) {
    throw usageError("give -d to write the TI file, -v to check it, or -m to map it; see --help");
  }
  const std::string started = localTimeNow(kTimeFormat);
  const TiFile file = readsTiFile(arguments) ? fromTiFile(arguments) : fromRoot(arguments, program.findings());
  const std::string map = formatSchemaMap(file.database, file.model);
  if (!arguments.map.empty() && arguments.map != "-") {
    refuseToOverwrite(arguments.tiFile, arguments.map);
    writeWholeFile(arguments.map, map);
  }
  if (program.wantsJson()) {
    Json report = Json::object({{"database", file.database.text()},
                                {"format_version", file.formatVersion},
                                {"items", file.model.items.size()},
                                {"sets", file.model.sets.size()}});
    if (arguments.map == "-") report.set("map", map);
    program.addReport(report);
  } else if (arguments.map == "-") {
    program.addText(map);
  } else {
    program.addText(fmt::format("DBName={}; Version={}\nProcess Start: {}\nProcess Stop: {}\n", file.database.text(),
                                file.formatVersion, started, localTimeNow(kTimeFormat)));
  }
  return ExitCode::Done;
}

}  // namespace
}  // namespace tf

int main(int argc, char** argv) {
  tf::Program program({"tiload", "Writes a TI file from a root file, checks its version, or prints its schema map.",
                       "tiload -d samples/music/MUSIC -t music.ti -m -"},
                      argc, argv);
  tf::Arguments arguments;
  tf::declare(program.options(), arguments);
  program.offerJson();
  return program.run([&] { return tf::run(program, arguments); });
}
