#include "image/export/export_table.h"

#include <algorithm>
#include <set>

#include "core/dialects/dialect.h"
#include "core/plan/plan_fitting.h"
#include "image/mapping/plan_draft.h"

namespace tf {
namespace {

constexpr FindingKind kRelativeUnread{"related-set-unread", Severity::Warning};

// The masters, the table itself or its own, whose keys the data may send back to another type.
std::vector<const Table*> mastersInDoubt(const Plan& plan, const Table& table) {
  std::vector<const Table*> masters;
  if (table.keyColumn) masters.push_back(&table);
  for (const Link& link : table.links) masters.push_back(plan.find(link.parent));
  std::erase_if(masters, [&table](const Table* master) {
    return isAlwaysExact(master->key().stored.encoding) && table.columnsWith(ColumnRole::Derived).empty();
  });
  return masters;
}

}  // namespace

Table exportTableFor(EntryStore& store, SetNumber set, const Rules& rules, Findings& findings) {
  EngineLimits limits = sqliteDialect().limits();
  limits.maxColumns = SIZE_MAX;
  Plan plan = draftPlan(store.model(), {.database = DatabaseName::parse("EXPORT"), .rules = rules}, limits, findings);

  std::set<TableId> related{tableOf(set)};
  const std::vector<const Table*> masters = mastersInDoubt(plan, *plan.find(tableOf(set)));
  if (masters.empty()) return *plan.find(tableOf(set));
  for (const Table* master : masters) {
    related.insert(master->id);
    for (const ChildLink& link : plan.childrenOf(master->id)) related.insert(link.child->id);
  }
  std::erase_if(plan.tables, [&related](const Table& table) { return !related.contains(table.id); });

  // What is wrong with another set must not keep this one's entries in.
  const auto scan = [&](const Table& table, const RecordVisitor& visit) {
    if (!related.contains(table.id)) return;
    try {
      store.scan(setOf(table), Control::Unneeded, [&](const StoredEntry& entry) { visit({}, entry.bytes); });
    } catch (const Error& error) {
      if (setOf(table) == set) throw;
      related.erase(table.id);
      findings.add({kRelativeUnread,
                    {table.sourceName},
                    fmt::format("the keys' types are chosen without it, because {}", error.what())});
    }
  };
  Progress silent;
  fitPlanToRecords(plan, scan, limits, {findings, silent, Jobs{1}});
  return *plan.find(tableOf(set));
}

}  // namespace tf
