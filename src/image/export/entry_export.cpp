#include "image/export/entry_export.h"

#include <algorithm>
#include <set>

#include "core/dialects/dialect.h"
#include "core/plan/plan_fitting.h"
#include "image/export/chain_order.h"
#include "image/export/line_format.h"
#include "image/mapping/plan_draft.h"

namespace tf {
namespace {

constexpr FindingKind kRelativeUnread{"related-set-unread", Severity::Warning};

// Of the table itself, if it is a master, and of its masters: those whose key's type depends on the data.
std::vector<const Table*> mastersInDoubt(const Plan& plan, const Table& table) {
  std::vector<const Table*> masters;
  if (table.keyColumn) masters.push_back(&table);
  for (const Link& link : table.links) masters.push_back(plan.find(link.parent));
  std::erase_if(masters, [&table](const Table* master) {
    return isAlwaysExact(master->key().stored.encoding) && table.columnsWith(ColumnRole::Derived).empty();
  });
  return masters;
}

// The columns of an export: the set's table as SQLite would have it, but never folded, wherever the entries come from.
// Where a key's type depends on the data, this reads the master and its details.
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

}  // namespace

void exportEntries(EntryStore& store, SetNumber set, const ExportOptions& options, OutputFile& output,
                   Findings& findings) {
  const Model& model = store.model();
  const auto path = options.order == EntryOrder::Chain ? findPath(model, model.set(set), options.path) : std::nullopt;
  const auto scan = [&](const EntryConsumer& consume) {
    if (path) return scanInChainOrder(store, set, *path, findings, consume);
    store.scan(set, options.controlColumns ? Control::Numbered : Control::Unneeded, consume);
  };
  const auto writeLines = [&](LineFormat& format) {
    std::string line = format.opening();
    output.write(line);
    scan([&](const StoredEntry& entry) {
      line.clear();
      format.append(entry, line);
      output.write(line.append(options.endOfLine()));
    });
    format.losses().report(model.set(set).name, findings);
  };

  if (options.format == ExportFormat::Raw) return scan([&](const StoredEntry& entry) { output.write(entry.bytes); });
  if (options.format == ExportFormat::Eloquence) return writeLines(*eloquenceLines(model, model.set(set), options));
  const Table table = exportTableFor(store, set, options.rules ? *options.rules : store.storedRules(), findings);
  writeLines(*(options.format == ExportFormat::Csv ? csvLines(table, options) : jsonLines(table, options)));
}

}  // namespace tf
