#include "core/transfer/load_preparation.h"

#include "core/target/row_security.h"
#include "image/migration/class_security.h"

namespace tf {

MigrationReport beginReport(const Source& source, const Target& target, const MigrationOptions& options,
                            Findings& findings) {
  source.requireAllSets();
  const FilePath& root = source.rootPath();
  warnOfMissingSecurity(source.model(), root, findings);
  return {options.plan.database.text(), root.string(), SourceForm::of(source), target.description()};
}

IntendedRun intendedLoad(const Source& source, const Target& target, const Plan& plan, Start start,
                         const RunChoices& choices, const Job& job) {
  IntendedRun run{Work::Load, plan, source, job, choices.ifPresent, start};
  if (choices.security) run.roles = rolesFor(target.dialect(), source.model(), plan, choices.rolePrefix, job.findings);
  return run;
}

void rehearseRoles(Connection& connection, const Dialect& dialect, const IntendedRun& run, const RunChoices& choices) {
  const Schema schema{run.plan, run.plan.schema};
  if (!choices.security) return warnOfLostRoles(connection, dialect, schema, run.job.findings);
  if (run.roles.empty()) return;
  const Transaction rehearsal(connection, Intent::Write);
  provideLiveRoles(connection, dialect, schema, run.roles);
  warnOfShutOutRoles(connection, schema, run.roles, run.job.findings);
  warnIfNewTablesHideRows(connection, schema, run.job.findings);
}

SetReport countSet(const Source& source, const Plan& plan, Table& table, const Job& job) {
  const Stopwatch watch;
  SourceRows rows(source, plan, table, job.findings, job.jobs);
  DiscardedRows none;
  const LoadCounts counts = loadTable(source, rows, table, {none, none, none}, job);
  return {table.sourceName, table.name, counts, watch.elapsed()};
}

}  // namespace tf
