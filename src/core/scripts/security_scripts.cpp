#include "core/dialects/sections.h"
#include "core/scripts/generators.h"
#include "core/scripts/script_set.h"
#include "core/target/catalog_sql.h"

namespace tf {
namespace {

// The list of rights, for whoever must approve them. It shows no password.
std::string describeRoles(const std::vector<Role>& roles) {
  std::string text;
  for (const Role& role : roles) {
    text += fmt::format("Class {}: {}\n", role.number, role.name);
    for (const TableRights& rights : role.rights) {
      const Table& table = *rights.table;
      text += fmt::format("  {}: read {}", table.name, rights.readsAll() ? "all" : columnList(table, rights.read));
      if (!rights.update.empty()) text += "; update " + columnList(table, rights.update);
      text += rights.addAndDelete ? "; add and delete\n" : "\n";
      if (const LinesView* view = rights.readableLinesView()) text += fmt::format("  {}: read all\n", view->name);
    }
  }
  return text;
}

// Only an administrator can create users, and the schema's owner seldom is one, so the build's logon is preferred.
// Returns the shell lines that read it.
std::string chooseLogon(ScriptSet& files, const ScriptOptions& options, const ScriptPlan& script,
                        const OwnerOptions& owner) {
  constexpr std::string_view kBuildLogon = "OTBuildDB.LOGON";
  if (!options.logon.empty()) return "";
  if (exists(options.folder() / kBuildLogon)) {
    return fmt::format(
        "if [ -z \"$OT_USER\" ]; then\n  logon_file=$(locate {})\n  # shellcheck source=/dev/null\n"
        "  . \"$logon_file\"\nfi\n",
        kBuildLogon);
  }
  if (!owner.disguisedPassword.empty())
    files.setDefaultLogon({script.plan.schema, undisguise(owner.disguisedPassword)});
  return "";
}

}  // namespace

std::vector<std::string> writeSecurityScripts(const ScriptOptions& options, const ScriptPlan& script,
                                              const std::vector<Role>& roles, const OwnerOptions& owner) {
  const Dialect& dialect = *script.dialect;
  const Schema schema = script.plannedSchema();
  Statements statements = dialect.style().hasUsers ? requireFormat(dialect, schema) : Statements();
  append(statements, checkRoles(dialect, schema, roles));
  append(statements, provideRoles(dialect, schema, roles, owner.tablespace));
  if (dialect.style().hasUsers) append(statements, grantRights(dialect, schema, roles));
  ScriptSet files(options, script, "OTCreateSEC");
  const std::string logon = dialect.style().schemasAreUsers ? chooseLogon(files, options, script, owner) : "";
  files.add(".sql",
            formatScript(dialect, fmt::format("A role for each user class of {}.", script.plan.database), statements),
            FileMode::Private);
  files.add(".CLASS", describeRoles(roles));
  const std::string checking = addCheck(
      files, dialect, {.step = ScriptStep::Security, .schema = schema, .roles = roles, .tablespace = owner.tablespace});
  files.addShellScript(".EXECUTE",
                       fmt::format("Creates the roles of {} and grants their rights.", script.plan.database),
                       logon + files.locate("security", ".sql") + checking + "run_sql \"$security\"\n");
  return files.write();
}

}  // namespace tf
