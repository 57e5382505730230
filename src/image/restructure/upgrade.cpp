#include "image/restructure/upgrade.h"

#include "core/base/interruption.h"
#include "core/base/text.h"
#include "image/emulator/locks/sole_use.h"
#include "image/restructure/change_script.h"
#include "image/restructure/planned_upgrade.h"

namespace tf {
namespace {

using UpgradeUse = std::function<void(const PlannedUpgrade&, Connection&, UpgradeReport&)>;

// Plans by the catalog as the connection's transaction sees it. `use` is not called if there is nothing to do.
UpgradeReport withPlannedUpgrade(const Target& target, Connection& connection, const std::string& schema,
                                 const Job& job, const UpgradeUse& use) {
  StoredCatalog catalog = readCatalog(target, connection, schema);
  UpgradeReport report{catalog.plan.database, target.description()};
  if (catalog.plan.format != CatalogFormat::First) return report;
  const PlannedUpgrade planned(target, connection, std::move(catalog), job);
  report.derivedValues = planned.derivedValues();
  use(planned, connection, report);
  job.progress.clear();
  return report;
}

UpgradeReport inSnapshot(const Target& target, const StoredCatalog& catalog, const Job& job, const UpgradeUse& use) {
  target.require(Ability::Edit);
  const std::unique_ptr<Connection> connection = target.connect(Intent::Read);
  const Transaction snapshot(*connection, Intent::Read);
  return withPlannedUpgrade(target, *connection, catalog.schema, job, use);
}

}  // namespace

UpgradeReport dryRunUpgrade(const Target& target, const StoredCatalog& catalog, const Job& job) {
  return inSnapshot(target, catalog, job, [](const PlannedUpgrade&, Connection&, UpgradeReport& report) {
    report.outcome = ChangeOutcome::DryRun;
  });
}

UpgradeReport scriptUpgrade(const Target& target, const StoredCatalog& catalog, const ScriptOptions& options,
                            const Job& job) {
  return inSnapshot(target, catalog, job, [&](const PlannedUpgrade& planned, Connection& live, UpgradeReport& report) {
    const std::unique_ptr<Editor> editor = target.editor();
    const Schema schema = planned.old().plannedSchema();
    ChangeScript script(target.dialect(), schema.plan, options,
                        fmt::format("Upgrades {} to catalog format 2", report.database));
    Connection& sql = script.connection();
    script.comment("The upgrade was worked out from these rows, which must not have changed.");
    sql.executeAll(editor->lockForScript(schema));
    for (const Table* table : planned.tablesRead()) requireSameRows(live, sql, target.dialect(), schema, *table);
    script.comment("The upgrade itself.");
    planned.apply(sql, [&](const Table& before, const Table& after) {
      sql.executeAll(editor->changeDefaultsInScript(schema, before, after));
    });
    report.files = script.finish();
    report.outcome = ChangeOutcome::Scripted;
  });
}

UpgradeReport applyUpgrade(const Target& target, const StoredCatalog& catalog, const Job& job) {
  target.require(Ability::Edit);
  if (catalog.plan.format != CatalogFormat::First) return {catalog.plan.database, target.description()};
  const std::unique_ptr<Editor> editor = target.editor();
  if (editor->wantsDryRunFirst(catalog.plan, false)) {
    Findings reportedLater;
    dryRunUpgrade(target, catalog, {reportedLater, job.progress, job.jobs});
  }
  // A program learns the format once, when it opens the database.
  const SoleUse alone(target, target.connect(Intent::Read), catalog.plan);
  adviseOnInterruption("an upgrade happens whole or not at all; run it again");
  const std::unique_ptr<LiveEdit> edit = editor->open(EditPurpose::Change);
  edit->begin(catalog.plannedSchema());
  return withPlannedUpgrade(target, edit->connection(), catalog.schema, job,
                            [&](const PlannedUpgrade& planned, Connection& connection, UpgradeReport& report) {
                              job.progress.begin("Upgrading", 1, "steps");
                              planned.apply(connection, [&](const Table& before, const Table& after) {
                                edit->alterColumns(planned.old().plannedSchema(), before, after);
                              });
                              planned.readBack(connection);
                              edit->commit();
                              report.outcome = ChangeOutcome::Changed;
                            });
}

std::string UpgradeReport::text() const {
  std::string text = fmt::format("Target: {} in {}\n\n", database, target);
  for (const std::string& file : files) text += fmt::format("Wrote {}\n", file);
  const std::string values =
      derivedValues == 0 ? "" : ", with " + counted(derivedValues, "derived value") + " set right";
  switch (outcome) {
    case ChangeOutcome::Changed: return text + fmt::format("Upgraded {} to catalog format 2{}.\n", database, values);
    case ChangeOutcome::DryRun:
      return text + fmt::format("{} can be upgraded to catalog format 2{}. This was a dry run, and wrote nothing.\n",
                                database, values);
    case ChangeOutcome::Scripted:
      return text + fmt::format("The script upgrades {} to catalog format 2{}.\n", database, values);
    case ChangeOutcome::Unchanged: break;
  }
  return text + fmt::format("No changes: {} has catalog format 2 already.\n", database);
}

Json UpgradeReport::json() const {
  const bool isUpgraded = outcome == ChangeOutcome::Changed || outcome == ChangeOutcome::Unchanged;
  return Json::object({{"database", database},
                       {"target", target},
                       {"catalog_format", int{raw(isUpgraded ? CatalogFormat::Second : CatalogFormat::First)}},
                       {"derived_values", derivedValues},
                       {"files", Json::arrayOf(files)},
                       {"verdict", kChangeOutcomeNames.of(outcome)},
                       {"exit_code", raw(ExitCode::Done)}});
}

}  // namespace tf
