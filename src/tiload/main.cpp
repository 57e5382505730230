#include "core/base/clock.h"
#include "core/base/output_file.h"
#include "core/cli/name_option.h"
#include "core/cli/program.h"
#include "rootfile/schema/schema_map.h"
#include "rootfile/schema/schema_text.h"
#include "rootfile/source/open_source.h"
#include "rootfile/source/ti_file.h"
#include "tiload/layouts.h"

namespace tf {
namespace {

constexpr const char* kTimeFormat = "%Y-%m-%d %H:%M:%S";
constexpr FindingKind kPasswordsLeftOut{"schema-passwords-left-out", Severity::Note};
constexpr FindingKind kInexactSchema{"schema-inexact", Severity::Warning};

struct Arguments {
  std::string database;
  std::string tiFile;
  std::string reservedWords;
  std::string map;
  NameOption name;
  std::string schema;
  std::string copybook;
  std::string cHeader;
  bool checkVersion = false;
  bool showPasswords = false;

  [[nodiscard]] bool describes() const {
    return !map.empty() || !schema.empty() || !copybook.empty() || !cHeader.empty();
  }
  [[nodiscard]] std::vector<std::string> descriptions() const { return {map, schema, copybook, cHeader}; }
};

void declare(CommandLine& options, Arguments& arguments) {
  options.option({"-d,--database", "SOURCE", "A root file or its MPE name, a tape, or a schema file"},
                 arguments.database);
  options.option({"-t,--ti-file", "FILE", "The TI file to write, or to read for -v, a map, a schema or a layout"},
                 arguments.tiFile);
  options.option({"-r,--reserved-words", "FILE", "More reserved words, kept in the TI file"}, arguments.reservedWords);
  options.flag("-v,--check-version", "Check the TI file's version and change nothing", arguments.checkVersion);
  options.option({"-m,-map,--map-file", "FILE", "Write the schema map here; - is standard output"}, arguments.map);
  arguments.name.declare(options, "The name to record, where -d is a path");
  options.option({"--write-schema", "FILE", "Write the schema as DBSCHEMA text here; - is standard output"},
                 arguments.schema);
  options.option({"--copybook", "FILE", "Write each set's entry as a COBOL record here; - is standard output"},
                 arguments.copybook);
  options.option({"--c-header", "FILE", "Write each set's entry as a C structure here; - is standard output"},
                 arguments.cHeader);
  options.flag("--show-passwords", "Keep the passwords in a schema that goes to standard output",
               arguments.showPasswords);
}

TiFile fromRoot(const Arguments& arguments, Findings& findings) {
  NamedSource named = requireSource(arguments.database);
  if (const auto given = arguments.name.given()) named.name = given;
  const StructureSource source = readStructure(named.root, named.name, findings);
  TiFile file{.model = source.model};
  refuseToOverwriteDatabase(source.origin, file.model, arguments.tiFile);
  for (const std::string& output : arguments.descriptions())
    refuseToOverwriteDatabase(source.origin, file.model, output);
  warnOfMissingSecurity(file.model, source.origin, findings);
  file.database = named.name.value_or(source.name.value_or(DatabaseName::parse(file.model.name)));
  if (!arguments.reservedWords.empty()) file.reservedWords = readReservedWordFile(arguments.reservedWords);
  if (!arguments.tiFile.empty()) writeTiFile(arguments.tiFile, file);
  return file;
}

TiFile fromTiFile(const Arguments& arguments) {
  TiFile file = readTiFile(arguments.tiFile);
  requireSameDatabase(file, arguments.tiFile, arguments.database);
  if (const std::optional<NamedSource> source =
          arguments.database.empty() ? std::nullopt : findSource(arguments.database)) {
    for (const std::string& output : arguments.descriptions())
      refuseToOverwriteDatabase(source->root, file.model, output);
  }
  return file;
}

// A map, schema or layout comes from the TI file if there is one, and otherwise from the root.
bool readsTiFile(const Arguments& arguments) {
  std::error_code ignored;
  const bool exists = std::filesystem::exists(arguments.tiFile, ignored);
  return arguments.checkVersion || arguments.database.empty() || (arguments.describes() && exists);
}

// Devices count too, since /dev/stdout and /dev/tty cannot be made private.
bool isShown(const std::string& output) {
  std::error_code ignored;
  return output == "-" || output.starts_with("/dev/std") ||
         (std::filesystem::exists(output, ignored) && !std::filesystem::is_regular_file(output, ignored));
}

// Returns the text if it is for standard output.
std::string writeSchema(const Arguments& arguments, Model model, Findings& findings) {
  if (arguments.schema.empty()) return {};
  if (isShown(arguments.schema) && !arguments.showPasswords && !model.passwords.empty()) {
    model.passwords.clear();
    findings.add({kPasswordsLeftOut, {}, "the passwords are left out; write to a file, or give --show-passwords"});
  }
  if (!readsBackFromText(model)) {
    findings.add({kInexactSchema,
                  {},
                  fmt::format("{} has a name, password or order of paths that schema text cannot express, so the text "
                              "does not read back the same",
                              model.name)});
  }
  std::string text = formatSchemaText(model);
  if (arguments.schema == "-") return text;
  writeWholeFile(arguments.schema, text, model.passwords.empty() ? FileMode::Shared : FileMode::Private);
  return {};
}

void checkArguments(const Arguments& arguments) {
  const bool onlyDescribesRoot = arguments.describes() && !readsTiFile(arguments);
  if (arguments.tiFile.empty() && !onlyDescribesRoot) throw usageError("-t is required; see --help");
  if (arguments.database.empty() && !arguments.checkVersion && !arguments.describes()) {
    throw usageError("give -d to write the TI file, -v to check it, or -m to map it; see --help");
  }
  std::vector<std::string> others{arguments.tiFile, arguments.map, arguments.reservedWords, arguments.database};
  for (const auto& [option, output] :
       {std::pair("--write-schema", arguments.schema), std::pair("--copybook", arguments.copybook),
        std::pair("--c-header", arguments.cHeader)}) {
    if (output.empty() || output == "-") continue;
    for (const std::string& other : others) {
      if (!other.empty() && resolvedPath(other) == resolvedPath(output))
        throw usageError("{} would overwrite {}; name another file", option, other);
    }
    others.push_back(output);
  }
}

// Returns the text if it is for standard output.
std::string writeLayout(const std::string& output, std::string (*format)(const Model&), const Model& model) {
  if (output == "-") return format(model);
  if (!output.empty()) writeWholeFile(output, format(model));
  return {};
}

ExitCode run(Program& program, const Arguments& arguments) {
  checkArguments(arguments);
  const std::string started = localTimeNow(kTimeFormat);
  const TiFile file = readsTiFile(arguments) ? fromTiFile(arguments) : fromRoot(arguments, program.findings());
  const std::string map = formatSchemaMap(file.database, file.model);
  if (!arguments.map.empty() && arguments.map != "-") {
    refuseToOverwrite(arguments.tiFile, arguments.map);
    writeWholeFile(arguments.map, map);
  }
  const std::string schema = writeSchema(arguments, file.model, program.findings());
  const std::string copybook = writeLayout(arguments.copybook, formatCopybook, file.model);
  const std::string cHeader = writeLayout(arguments.cHeader, formatCHeader, file.model);
  const std::string shown = (arguments.map == "-" ? map : "") + schema + copybook + cHeader;
  if (program.wantsJson()) {
    Json report = Json::object({{"database", file.database.text()},
                                {"format_version", file.formatVersion},
                                {"items", file.model.items.size()},
                                {"sets", file.model.sets.size()}});
    if (arguments.map == "-") report.set("map", map);
    if (!schema.empty()) report.set("schema", schema);
    if (!copybook.empty()) report.set("copybook", copybook);
    if (!cHeader.empty()) report.set("c_header", cHeader);
    program.addReport(report);
  } else if (!shown.empty()) {
    program.addText(shown);
  } else {
    program.addText(fmt::format("DBName={}; Version={}\nProcess Start: {}\nProcess Stop: {}\n", file.database.text(),
                                file.formatVersion, started, localTimeNow(kTimeFormat)));
  }
  return ExitCode::Done;
}

}  // namespace
}  // namespace tf

int main(int argc, char** argv) {
  tf::Program program(
      {"tiload",
       "Writes a TI file from a root file or schema, checks it, or prints its map, schema text or record layouts.",
       "tiload -d samples/music/MUSIC -t music.ti -m -"},
      argc, argv);
  tf::Arguments arguments;
  tf::declare(program.options(), arguments);
  program.offerJson();
  return program.run([&] { return tf::run(program, arguments); });
}
