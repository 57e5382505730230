#include "core/base/text.h"
#include "core/dialects/sections.h"
#include "core/plan/names.h"
#include "core/plan/second_format.h"
#include "core/scripts/generators.h"
#include "core/scripts/script_set.h"

namespace tf {

namespace {

// An earlier build may have had the second catalog format, whatever this one has.
ScriptPlan asItMayHaveBeenBuilt(ScriptPlan script) {
  if (!script.dialect->limits().keepsChains) return script;
  std::vector<Table>& tables = script.plan.tables;
  const auto built = std::ssize(tables);
  tables.insert(tables.end(), script.leftOut.begin(), script.leftOut.end());
  script.plan = withSecondFormatNames(script.plan, script.dialect->limits());
  script.leftOut.assign(tables.begin() + built, tables.end());
  tables.erase(tables.begin() + built, tables.end());
  return script;
}

}  // namespace

void OwnerOptions::declare(CommandLine& commandLine) {
  commandLine.option({"-p,--owner-password", "PASSWORD", "Oracle: the owner's password, as otencrypt prints it"},
                     disguisedPassword);
  commandLine.option({"-s,--tablespace", "NAME", "Oracle: the default tablespace of new users"}, tablespace);
}

void OwnerOptions::check(const Dialect& dialect) const {
  if (!dialect.style().schemasAreUsers) return;
  if (!tablespace.empty() && !isPlainName(tablespace))
    throw usageError("-s must be a letter, then letters, digits and underscores");
  if (!dialect.acceptsPassword(undisguise(disguisedPassword)))
    throw usageError("{} cannot take the password of -p", dialect.style().name);
}

std::vector<std::string> writeBuildScripts(const ScriptOptions& options, const ScriptPlan& script,
                                           const FilePath& schemaFile, const OwnerOptions& owner, bool firstTime) {
  const Dialect& dialect = *script.dialect;
  refuseToOverwrite(schemaFile, options.output);

  ScriptSet files(options, script, "OTBuildDB");
  const FilePath schema = resolvedPath(schemaFile);
  // Every file is found before anything is dropped.
  std::string finding = fmt::format("schema=$(locate {} {})\n{}", shellQuoted(schema.filename().string()),
                                    shellQuoted(schema.parent_path().string()), files.locate("drop", ".DROP"));
  std::string running = "run_sql \"$drop\"\nrun_sql \"$schema\"\n";
  const Statements users =
      dialect.provideOwner(script.plannedSchema(), undisguise(owner.disguisedPassword), owner.tablespace);
  if (firstTime && !users.empty()) {
    files.add(".USER", formatScript(dialect, "Creates the users that own the tables.", users), FileMode::Private);
    finding += files.locate("users", ".USER");
    running.insert(0, "run_sql \"$users\"\n");
  }
  const ScriptPlan earlier = asItMayHaveBeenBuilt(script);
  files.add(".DROP", formatDropScript(earlier));
  files.addNamed(kPlanFileName, script.asComments());
  Tables replaced;
  for (const Table& table : earlier.plan.tables) replaced.push_back(&table);
  for (const Table& table : earlier.leftOut) replaced.push_back(&table);
  const std::string checking = addCheck(files, dialect,
                                        {.step = ScriptStep::Build,
                                         .schema = script.plannedSchema(),
                                         .text = script.text,
                                         .replaced = replaced,
                                         .createsOwner = firstTime,
                                         .tablespace = owner.tablespace});
  files.addShellScript(".EXECUTE", fmt::format("Replaces any tables of {} with empty ones.", script.plan.database),
                       finding + checking + running);
  return files.write();
}

}  // namespace tf
