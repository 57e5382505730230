#include "image/restructure/restructure.h"

#include <algorithm>

#include "core/base/interruption.h"
#include "core/base/text.h"
#include "core/base/text_table.h"
#include "core/scripts/script_set.h"
#include "core/target/editor.h"
#include "core/transfer/content_digest.h"
#include "image/emulator/locks/sole_use.h"
#include "image/restructure/change_script.h"
#include "image/restructure/planned_change.h"

namespace tf {
namespace {

void requireNothingAttached(Connection& script, const Dialect& dialect, const Schema& schema, const Table& table) {
  std::vector<std::string> own(table.triggerNames.begin(), table.triggerNames.end());
  for (const Index& index : table.indexes) own.push_back(index.name);
  script.executeAll(dialect.failUnless(
      fmt::format("NOT EXISTS (SELECT 1 FROM ({}) o\n  WHERE o.name NOT IN ('{}'))",
                  dialect.attachedObjects(schema, table), join(own, "', '")),
      fmt::format("{} has an index or trigger that TurboFerry did not make; save and remove it first", table.name)));
}

void requireSameTarget(const PlannedChange& planned, const Target& target, Connection& live, Connection& script) {
  const Dialect& dialect = target.dialect();
  const Schema schema = planned.requested.old.plannedSchema();
  script.executeAll(target.editor()->lockForScript(schema));
  for (const CatalogTable side : {CatalogTable::Document, CatalogTable::Kept, CatalogTable::Reject})
    requireSameRows(live, script, dialect, schema, catalogTable(side));
  if (schema.plan.format != CatalogFormat::First)
    requireSameRows(live, script, dialect, schema, catalogTable(CatalogTable::Freed));
  for (const TableStep& step : planned.steps) {
    if (step.dropsOld()) requireNothingAttached(script, dialect, schema, *step.old);
    // Even a table that is kept may have its sequence set from what it held.
    if (step.old != nullptr && (step.dropsOld() || step.converted != nullptr || step.renewsTriggers))
      requireSameRows(live, script, dialect, schema, *step.old);
  }
}

// The SQL holds the converted rows, and refuses to run if the old ones have changed. `connection` must still be in the
// transaction that the change was planned in. Returns the paths written.
std::vector<std::string> writeChangeScript(PlannedChange& planned, const ChangeRequest& request, const Target& target,
                                           Connection& connection, const ScriptOptions& options, Progress& progress) {
  std::string comments;
  for (const StructureChange& change : planned.requested.changes) comments += "--   " + changesText({change});
  ChangeScript script(target.dialect(), planned.next.plan, options,
                      fmt::format("Changes the structure of {}", planned.next.plan.database), comments);
  script.comment("The rows below were converted from these, which must not have changed.");
  requireSameTarget(planned, target, connection, script.connection());
  script.comment("The change itself.");
  applyPlannedChange(planned, request, target, script.connection(), progress);
  return script.finish();
}

RestructureReport reportOfNoChange(const Target& target, const StoredCatalog& catalog) {
  return {.database = catalog.plan.database, .target = target.description(), .model = catalog.model};
}

RestructureReport reportOf(const Target& target, const PlannedChange& planned, ChangeOutcome outcome) {
  RestructureReport report{planned.next.plan.database, target.description(), outcome, planned.requested.changes};
  report.model = planned.next.model;
  report.model.passwords.clear();
  for (const TableStep& step : planned.steps) {
    const Table& table = step.next != nullptr ? *step.next : *step.old;
    if (step.action != TableAction::Kept)
      report.tables.push_back({table.sourceName, table.name, step.action, step.rows});
  }
  return report;
}

// Works the change out in a snapshot of its own, and hands it to `use`.
RestructureReport withPlannedChange(const Target& target, const StoredCatalog& catalog, const ChangeRequest& request,
                                    const Job& job,
                                    const std::function<RestructureReport(PlannedChange&, Connection&)>& use) {
  target.require(Ability::Edit);
  const std::unique_ptr<Connection> connection = target.connect(Intent::Read);
  const Transaction snapshot(*connection, Intent::Read);
  RequestedChanges requested = compareWithTarget(request, target, *connection, catalog.schema);
  if (requested.changes.empty()) return reportOfNoChange(target, requested.old);
  PlannedChange planned(std::move(requested), request, target, *connection, job);
  return use(planned, *connection);
}

bool canLoseData(const StructureChange& change) {
  constexpr std::array kRisky{ChangeKind::ItemResized,  ChangeKind::ItemRetyped, ChangeKind::SetDropped,
                              ChangeKind::SetRetyped,   ChangeKind::KeyItem,     ChangeKind::PathAdded,
                              ChangeKind::FieldDropped, ChangeKind::Capacity};
  return std::ranges::count(kRisky, change.kind) > 0;
}

// Throws whatever a dry run would, where a refusal from within the edit would leave a trace in the target.
void dryRunIfWanted(const Target& target, const RequestedChanges& requested, const ChangeRequest& request,
                    const Job& job) {
  const bool mayLoseData = !request.force && std::ranges::any_of(requested.changes, canLoseData);
  if (!target.editor()->wantsDryRunFirst(requested.old.plan, mayLoseData)) return;
  Findings findings;
  try {
    dryRunChange(target, requested.old, request, {findings, job.progress, job.jobs});
  } catch (const Error&) {
    for (const Finding& finding : findings.listed()) job.findings.add(finding);
    throw;
  }
}

void readBack(const Target& target, Connection& connection, const PlannedChange& planned, const BuiltDigests& built,
              Progress& progress) {
  const StoredCatalog stored = readCatalog(target, connection, planned.next.schema);
  if (stored.plan != planned.next.plan)
    throw outputError("{} does not give back the plan that was stored, so nothing was changed", target.description());
  progress.begin("Verifying", built.size(), "tables");
  for (const auto& [table, digest] : built) {
    if (contentDigestOf({connection, target.dialect(), stored.schema, *table}) != digest)
      throw outputError("{} does not read back as it was written, so nothing was changed", table->name);
    progress.advance(1);
  }
}

}  // namespace

RestructureReport dryRunChange(const Target& target, const StoredCatalog& catalog, const ChangeRequest& request,
                               const Job& job) {
  return withPlannedChange(target, catalog, request, job, [&](PlannedChange& planned, Connection& connection) {
    planned.security.checkRoles(connection, planned.next, job.findings);
    return reportOf(target, planned, ChangeOutcome::DryRun);
  });
}

RestructureReport scriptChange(const Target& target, const StoredCatalog& catalog, const ChangeRequest& request,
                               const ScriptOptions& options, const Job& job) {
  return withPlannedChange(target, catalog, request, job, [&](PlannedChange& planned, Connection& connection) {
    RestructureReport report = reportOf(target, planned, ChangeOutcome::Scripted);
    report.files = writeChangeScript(planned, request, target, connection, options, job.progress);
    return report;
  });
}

RestructureReport applyChange(const Target& target, const StoredCatalog& catalog, const ChangeRequest& request,
                              const Job& job) {
  target.require(Ability::Edit);
  const RequestedChanges first = compareWithTarget(request, target, *target.connect(Intent::Read), catalog.schema);
  if (first.changes.empty()) return reportOfNoChange(target, first.old);
  dryRunIfWanted(target, first, request, job);

  // A program reads the layout once, when it opens the database.
  const SoleUse alone(target, target.connect(Intent::Read), first.old.plan);
  adviseOnInterruption("a structure change happens whole or not at all; run it again");
  const std::unique_ptr<LiveEdit> edit = target.editor()->open(EditPurpose::Change);
  edit->begin(first.old.plannedSchema());
  Connection& connection = edit->connection();
  PlannedChange planned(compareWithTarget(request, target, connection, catalog.schema), request, target, connection,
                        job);
  planned.security.checkRoles(connection, planned.next, job.findings);
  readBack(target, connection, planned, applyPlannedChange(planned, request, target, connection, job.progress),
           job.progress);
  edit->commit();
  return reportOf(target, planned, ChangeOutcome::Changed);
}

std::string RestructureReport::text() const {
  std::string text = fmt::format("Target: {} in {}\n\n", database, target);
  if (!changes.empty()) text += changesText(changes) + "\n";
  std::vector<std::vector<std::string>> rows{{"Set", "Table", "Step", "Rows"}};
  for (const TableReport& table : tables)
    rows.push_back(
        {table.set, table.table, std::string(kTableActionNames.of(table.action)), std::to_string(table.rows)});
  if (!tables.empty()) text += formatTextTable(rows, 3) + "\n";
  for (const std::string& file : files) text += fmt::format("Wrote {}\n", file);
  const std::string count = counted(changes.size(), "change");
  switch (outcome) {
    case ChangeOutcome::Changed: return text + fmt::format("Applied {} to {}.\n", count, database);
    case ChangeOutcome::DryRun:
      return text + fmt::format("{} needs {}. This was a dry run, and wrote nothing.\n", database, count);
    case ChangeOutcome::Scripted: return text + fmt::format("The script applies {} to {}.\n", count, database);
    case ChangeOutcome::Unchanged: break;
  }
  return text + fmt::format("No changes: {} has this structure already.\n", database);
}

Json RestructureReport::json() const {
  return Json::object({{"database", database},
                       {"target", target},
                       {"changes", changesToJson(changes)},
                       {"tables", Json::arrayOf(tables,
                                                [](const TableReport& table) {
                                                  return Json::object({{"set", table.set},
                                                                       {"table", table.table},
                                                                       {"step", kTableActionNames.of(table.action)},
                                                                       {"rows", table.rows}});
                                                })},
                       {"files", Json::arrayOf(files)},
                       {"verdict", kChangeOutcomeNames.of(outcome)},
                       {"exit_code", raw(ExitCode::Done)}});
}

}  // namespace tf
