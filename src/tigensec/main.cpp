#include <algorithm>

#include "core/base/text.h"
#include "core/cli/program.h"
#include "core/scripts/generators.h"
#include "image/mapping/format_option.h"
#include "image/mapping/plan_draft.h"
#include "image/migration/class_security.h"
#include "image/pipeline/find_plan.h"
#include "rootfile/source/open_source.h"
#include "rootfile/source/source.h"
#include "rootfile/source/ti_file.h"

namespace tf {
namespace {

struct Arguments {
  ScriptOptions script;
  OwnerOptions owner;
  std::string tiFile;
  std::string reservedWords;
  std::string rolePrefix;
  FormatOption format;
};

void declare(CommandLine& options, Arguments& arguments) {
  arguments.script.declare(options);
  options.option({"-t,--ti-file", "FILE", "The TI file; by default the file that -d names"}, arguments.tiFile);
  options.option({"-r,--reserved-words", "FILE", "More reserved words, if otgendb has not run here"},
                 arguments.reservedWords);
  options.option({"--role-prefix", "TEXT", "Put this ahead of each role's name"}, arguments.rolePrefix);
  arguments.format.declare(options, "The database's, if neither otgendb nor the target tells it; by default 2");
  arguments.owner.declare(options);
}

// The passwords are in the TI file or the root file, and in no target.
TiFile readSecurity(const Arguments& arguments) {
  const std::string& database = arguments.script.database;
  if (!arguments.tiFile.empty()) return readTiFile(arguments.tiFile);
  if (database.empty()) throw usageError("-t or -d is required; see --help");
  if (isTiFile(inAnyLetterCase(database))) return readTiFile(inAnyLetterCase(database));
  const NamedSource source = requireSource(database);
  Findings ignored;
  const StructureSource read = readStructure(source.root, source.name, ignored);
  return {source.name.value_or(read.name.value_or(DatabaseName::parse(read.model.name))), read.model};
}

const Dialect& dialectFor(const ScriptOptions& options) {
  if (!options.dialect.empty()) return dialectNamed(options.dialect);
  const std::string target = options.targetAddress();
  if (const Dialect* engine = dialectOfAddress(target)) return *engine;
  const std::string ending = lowerCase(FilePath(target).extension().string());
  return ending == ".db" || ending.starts_with(".sqlite") ? sqliteDialect() : *allDialects().front();
}

// Whether -d is the path of a TI file and not also a database's name, as it is where the file is called MUSIC.
bool namesOnlyTheTiFile(const std::string& database) {
  if (database.empty() || !isTiFile(inAnyLetterCase(database))) return false;
  return !DatabaseName::tryParse(database) || lowerCase(database).ends_with(".ti");
}

// Where no plan file or catalog describes the tables, they are taken to be those of otdrv -t2 -c.
ScriptPlan draftFromTiFile(const Arguments& arguments, const TiFile& ti, Findings& findings) {
  const ScriptOptions& options = arguments.script;
  const Dialect& dialect = dialectFor(options);
  PlanOptions plan{ti.database,
                   arguments.reservedWords.empty() ? ti.reservedWords : readReservedWordFile(arguments.reservedWords)};
  plan.format = arguments.format.formatFor(dialect);
  const std::optional<DatabaseName> given = DatabaseName::tryParse(options.database);
  if (given && given->text().starts_with(ti.database.text() + ".")) plan.database = *given;
  return {&dialect, draftPlan(ti.model, plan, dialect.limits(), findings)};
}

void requireSameSets(const Plan& plan, const Model& model) {
  for (const Table& table : plan.tables) {
    const bool same = indexOf(setOf(table)) < model.sets.size() && model.set(setOf(table)).name == table.sourceName &&
                      model.entryBytes(model.set(setOf(table))) == table.recordBytes &&
                      std::all_of(table.columns.begin(), table.columns.end(), [&](const Column& column) {
                        return raw(column.stored.field) <= model.set(setOf(table)).fields.size();
                      });
    if (!same)
      throw usageError("the TI file does not match the schema of {} at the set {}", plan.database, table.sourceName);
  }
}

ExitCode run(Program& program, Arguments& arguments) {
  ScriptOptions& options = arguments.script;
  const TiFile ti = readSecurity(arguments);
  if (namesOnlyTheTiFile(options.database)) options.database = ti.database.text();
  warnOfMissingSecurity(ti.model, ti.database.text(), program.findings());
  std::optional<ScriptPlan> script = findScriptPlan(options.database.empty() ? ti.database.text() : options.database,
                                                    options.folder(), options.targetAddress());
  if (!script) script = draftFromTiFile(arguments, ti, program.findings());
  options.requireAgreement(*script, nameMeantBy(options.database));
  arguments.owner.check(*script->dialect);
  requireSameSets(script->plan, ti.model);
  const std::vector<Role> roles =
      rolesFor(*script->dialect, ti.model, script->plan, arguments.rolePrefix, program.findings());
  reportFiles(program, writeSecurityScripts(options, *script, roles, arguments.owner));
  return ExitCode::Done;
}

}  // namespace
}  // namespace tf

int main(int argc, char** argv) {
  tf::Program program({"tigensec", "Writes the scripts that give each user class a role with its TurboIMAGE rights.",
                       "otmigrate samples/music/MUSIC postgresql:///records\n"
                       "tiload -d samples/music/MUSIC -t music.ti\n"
                       "tigensec -d MUSIC -t music.ti --target postgresql:///records\n"
                       "./OTCreateSEC.EXECUTE"},
                      argc, argv);
  tf::Arguments arguments;
  tf::declare(program.options(), arguments);
  program.offerJson();
  return program.run([&] { return tf::run(program, arguments); });
}
