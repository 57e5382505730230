#include "image/restructure/planned_upgrade.h"

#include <fmt/core.h>

#include <algorithm>
#include <sstream>

#include "core/base/text.h"
#include "core/dialects/chain_keeping.h"
#include "core/dialects/upkeep_function.h"
#include "core/plan/omitted_values.h"
#include "core/plan/second_format.h"
#include "core/target/security.h"
#include "core/target/sql_text.h"
#include "core/transfer/content_digest.h"
#include "image/migration/class_security.h"
#include "image/restructure/change_request.h"

namespace tf {
namespace {

Tables newCatalogTables() { return {&catalogTable(CatalogTable::Chain), &catalogTable(CatalogTable::Freed)}; }

// The catalog's names are fixed, so a set that has one cannot be given way to.
void requireCatalogNames(const Plan& old) {
  const std::vector<std::string> taken = ownObjectNames(old);
  for (const Table* table : newCatalogTables()) {
    if (std::ranges::count(taken, table->name) + std::ranges::count(taken, table->indexes.at(0).name) == 0) continue;
    throw usageError(
        "catalog format 2 needs the name {}, which one of the tables of {} has; rename that with tisqlchg --rules "
        "first",
        table->name, old.database);
  }
}

bool hasDefault(const Structure& live, const Table& table, const Column& column) {
  const auto columns = live.columns.find(table.name);
  return columns != live.columns.end() && std::ranges::any_of(columns->second, [&](const ColumnShape& shape) {
           return shape.name == column.name && !shape.fallback.empty();
         });
}

}  // namespace

PlannedUpgrade::PlannedUpgrade(const Target& target, Connection& connection, StoredCatalog old, const Job& job)
    : target_(target),
      dialect_(target.dialect()),
      editor_(target.editor()),
      old_(std::move(old)),
      next_{old_.schema, old_.model, withSecondFormatNames(old_.plan, dialect_.limits())} {
  requireOwnSchemaName(target, old_);
  requireCatalogNames(old_.plan);
  defaultNumbersToZero(next_.plan);
  target.security().requireAllRowsVisible(connection, old_.schema, ownTables(old_.plan));

  // An inspection changes settings that users' triggers may rely on.
  connection.execute("SAVEPOINT inspection");
  const Structure live = target.inspect(connection, old_.plannedSchema(), {});
  const Structure planned = target.plannedStructure(connection, old_.plannedSchema(), {});
  connection.executeAll({"ROLLBACK TO inspection", "RELEASE inspection"});
  refuseToHarm(connection, live, planned);

  std::uint64_t entries = 0;
  for (const Table& table : old_.plan.tables) entries += table.records;
  job.progress.begin("Reading", entries, "entries");
  for (Table& table : next_.plan.tables) steps_.push_back(planStep(connection, live, table, job));
  // A table's triggers name its parents' columns, so the plan must be whole by now.
  for (Step& step : steps_)
    step.automation = editor_->renewAutomation(connection, old_.plannedSchema(), next_.plannedSchema(), step.before.id);

  const std::vector<Role> roles = storedRoles(connection, dialect_, next_);
  std::vector<std::string> roleNames;
  for (const Role& role : roles) roleNames.push_back(role.name);
  if (!roles.empty()) rights_ = provideUpkeepFunction(next_.plannedSchema(), roles);
  append(rights_, editor_->extendRights(connection, next_.plannedSchema(), roleNames));
  append(rights_, dialect_.withholdRights(next_.plannedSchema()));
}

void PlannedUpgrade::refuseToHarm(Connection& connection, const Structure& live, const Structure& planned) const {
  const UsersObjects inTheWay = editor_->objectsInTheWay(connection, old_.plan, {}, next_.plan);
  std::set<std::string> found(inTheWay.begin(), inTheWay.end());
  for (const SchemaObject& object : live.objects) {
    if (object.kind != ObjectKind::Trigger && object.kind != ObjectKind::Function) continue;
    const auto own = std::ranges::find_if(planned.objects, [&](const SchemaObject& other) {
      return std::tie(other.kind, other.table, other.name) == std::tie(object.kind, object.table, object.name);
    });
    const auto needsName = [&](const Table& table) {
      return table.name == object.table && std::ranges::count(table.triggerNames, object.name) > 0;
    };
    if (own != planned.objects.end()) {
      if (!sameSql(own->definition, object.definition))
        found.insert(fmt::format("the changed {} {}", kObjectKindNames.of(object.kind), object.name));
    } else if (std::ranges::any_of(next_.plan.tables, needsName)) {
      found.insert("trigger " + object.name);
    }
  }
  if (!found.empty()) throw wouldHarm(target_, {found.begin(), found.end()});
}

PlannedUpgrade::Step PlannedUpgrade::planStep(Connection& connection, const Structure& live, Table& table,
                                              const Job& job) const {
  const Table& old = *old_.plan.find(table.id);
  Step step{old, examineRows({connection, dialect_, old_.schema, old}, old_.model, table, job)};
  for (ColumnIndex i = 0; i < table.columns.size(); ++i) {
    if (hasDefault(live, table, table.columns[i])) step.before.columns[i] = table.columns[i];
  }
  for (const std::string& part : Catalog(target_, connection, old_.schema).partsOf(deleteChainDocument(old))) {
    std::int64_t record = 0;
    std::istringstream(part) >> record >> step.highestFreed;
    if (record > 0) step.freed.push_back(record);
  }
  return step;
}

std::uint64_t PlannedUpgrade::derivedValues() const {
  std::uint64_t count = 0;
  for (const Step& step : steps_) count += step.rows.derived.size();
  return count;
}

Tables PlannedUpgrade::tablesRead() const {
  Tables tables{&catalogTable(CatalogTable::Document), &catalogTable(CatalogTable::Kept),
                &catalogTable(CatalogTable::Role)};
  for (const Step& step : steps_) {
    if (step.rows.digest) tables.push_back(old_.plan.find(step.before.id));
  }
  return tables;
}

void PlannedUpgrade::apply(Connection& connection, const DefaultsChange& changeDefaults) const {
  const Schema schema = next_.plannedSchema();
  // Altering comes first, since a user's deferred trigger on a changed row would forbid it afterwards.
  for (const Step& step : steps_) {
    const Table& table = *next_.plan.find(step.before.id);
    if (step.before.columns != table.columns) changeDefaults(step.before, table);
  }
  for (const Table* table : newCatalogTables())
    connection.executeAll(
        {dialect_.createTable(schema, *table), dialect_.createIndex(schema, *table, table->indexes.at(0))});
  connection.executeAll(addPrimaryKeys(dialect_, schema, newCatalogTables()));

  for (const Step& step : steps_) mendRows({connection, dialect_, schema.name, step.before}, step.rows);
  for (const Step& step : steps_) {
    const Table& table = *next_.plan.find(step.before.id);
    connection.executeAll(step.automation);
    connection.executeAll(settleSequences(step, table));
    connection.executeAll(recountChains(dialect_, schema, table, Recount::Afresh));
    moveDeleteChain(connection, step);
  }
  const Catalog catalog(dialect_, connection, schema.name);
  connection.execute(
      fmt::format("UPDATE {} SET FORMAT_VERSION = {}", catalog.nameOf(CatalogTable::Database), next_.plan.format));
  storeCatalog(connection, dialect_, next_);
  connection.executeAll(rights_);
}

// In the first format, places have used up numbers of the sequence, and libot has taken its record numbers elsewhere:
// above those in use, those that it has freed and those that were loaded. An automatic master's come from the sequence
// in both formats.
Statements PlannedUpgrade::settleSequences(const Step& step, const Table& table) const {
  if (table.kind == TableKind::AutomaticParent) return {};
  const Schema schema = next_.plannedSchema();
  Statements statements = editor_->restartSequence(
      schema, table,
      fmt::format("SELECT CASE WHEN max({0}) > {1} THEN max({0}) ELSE {1} END FROM {2}",
                  table.columns[table.sequenceColumn()].name, std::max(step.highestFreed, raw(table.lastSequence)),
                  dialect_.qualified(schema.name, table)));
  append(statements, editor_->raisePlaces(schema, table, std::nullopt));
  return statements;
}

void PlannedUpgrade::moveDeleteChain(Connection& connection, const Step& step) const {
  if (step.freed.empty()) return;
  const Catalog catalog(dialect_, connection, old_.schema);
  const std::unique_ptr<RowWriter> freed = catalog.writer(CatalogTable::Freed);
  for (std::size_t i = 0; i < step.freed.size(); ++i) writeValues(*freed, step.before.name, i + 1, step.freed[i]);
  freed->finish();
  catalog.removeDocument(deleteChainDocument(step.before));
}

void PlannedUpgrade::readBack(Connection& connection) const {
  if (readCatalog(target_, connection, old_.schema).plan != next_.plan)
    throw outputError("{} does not give back the plan that was stored, so nothing was changed", target_.description());
  for (const Step& step : steps_) {
    if (step.rows.derived.empty() && step.rows.staleBytes.empty()) continue;
    if (contentDigestOf({connection, dialect_, old_.schema, step.before}) == step.rows.digest) continue;
    throw outputError(
        "the entries of {} changed as its derived columns were filled, so nothing was changed; has it a trigger of "
        "yours?",
        step.before.name);
  }
}

}  // namespace tf
