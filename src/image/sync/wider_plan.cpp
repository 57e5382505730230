#include "image/sync/wider_plan.h"

#include <algorithm>
#include <set>

#include "core/plan/plan_fitting.h"
#include "image/migration/image_source.h"

namespace tf {
namespace {

// The table's columns that hold the master's key: the key column itself, or a detail's search items.
std::vector<ColumnIndex> columnsWithKeyOf(TableId master, const Table& table) {
  std::vector<ColumnIndex> columns;
  if (table.id == master && table.keyColumn) columns.push_back(*table.keyColumn);
  for (const Link& link : table.links) {
    if (link.parent == master) columns.push_back(link.column);
  }
  return columns;
}

bool hasDerivedColumnAfter(const Table& table, ColumnIndex key) {
  return key + 1 < table.columns.size() && table.columns[key + 1].role == ColumnRole::Derived;
}

void insertColumnAfter(ColumnIndex left, Column column, Table& table) {
  // A structure change may have kept the name for another column.
  const std::string wanted = column.name;
  for (int n = 2; std::ranges::count(table.columns, column.name, &Column::name) > 0; ++n)
    column.name = fmt::format("{}_{}", wanted, n);
  table.columns.insert(table.columns.begin() + static_cast<std::ptrdiff_t>(left + 1), std::move(column));
  const auto shift = [left](ColumnIndex& other) { other += other > left ? 1 : 0; };
  if (table.keyColumn) shift(*table.keyColumn);
  for (Index& index : table.indexes) std::ranges::for_each(index.columns, shift);
  for (Link& link : table.links) {
    shift(link.column);
    if (link.placeColumn) shift(*link.placeColumn);
  }
  if (!table.linesView) return;
  std::ranges::for_each(table.linesView->key, shift);
  shift(table.linesView->text);
  std::ranges::for_each(table.linesView->order, shift);
}

class PlanWidener {
 public:
  PlanWidener(const StoredCatalog& catalog, const Source& source, const EngineLimits& limits, const Job& job)
      : catalog_(catalog), source_(source), limits_(limits), job_(job), wider_(catalog.plan) {}

  Plan run() {
    Plan trial = withEveryMaster();
    const Plan before = trial;
    Findings ofTrial;
    widenPlanForData(trial, ImageSource(source_), limits_, {ofTrial, job_.progress, job_.jobs});
    for (Table& table : wider_.tables) table.columns = trial.find(table.id)->columns;

    std::vector<TableId> retyped;
    for (const Table& master : trial.tables) {
      if (master.keyColumn && master.key().stored.encoding != before.find(master.id)->key().stored.encoding)
        retyped.push_back(master.id);
    }
    const std::set<std::string> refitted = refitConvertedKeys(retyped);
    for (const Finding& finding : ofTrial.listed()) {
      if (!refitted.contains(finding.location.set)) job_.findings.add(finding);
    }
    return std::move(wider_);
  }

 private:
  [[nodiscard]] Plan draft() const {
    Findings known;
    return draftPlan(catalog_.model,
                     {.database = DatabaseName::parse(catalog_.plan.database),
                      .rules = parseRules(catalog_.plan.rulesText, "the stored rules"),
                      .format = catalog_.plan.format},
                     limits_, known);
  }

  // A master that was left out of the migration still ties its details' columns to one type.
  [[nodiscard]] Plan withEveryMaster() const {
    Plan plan = catalog_.plan;
    if (plan.tables.size() == catalog_.model.sets.size()) return plan;
    for (Table& master : draft().tables) {
      const std::vector<ChildLink> children = catalog_.plan.childrenOf(master.id);
      if (!master.keyColumn || children.empty() || plan.find(master.id) != nullptr) continue;
      Column& key = master.columns[*master.keyColumn];
      key.stored.encoding = children[0].child->columns[children[0].link->column].stored.encoding;
      plan.tables.push_back(std::move(master));
    }
    return plan;
  }

  // Where a rule converts a key and the new data no longer allows that, the key gets its stored type back and the
  // converted value a column beside it, as in a fresh migration. Returns those masters' names.
  std::set<std::string> refitConvertedKeys(const std::vector<TableId>& retyped) {
    if (retyped.empty() || catalog_.plan.rulesText.empty()) return {};
    Plan fresh = draft();
    Findings ofFresh;
    fitPlanToData(fresh, ImageSource(source_), limits_, {ofFresh, job_.progress, job_.jobs});
    std::set<std::string> refitted;
    for (const TableId master : retyped) {
      if (!lacksDerivedColumn(master, fresh)) continue;
      for (Table& table : wider_.tables) takeKeyColumns(master, *fresh.find(table.id), table);
      refitted.insert(fresh.find(master)->sourceName);
    }
    for (const Finding& finding : ofFresh.listed()) {
      if (refitted.contains(finding.location.set)) job_.findings.add(finding);
    }
    return refitted;
  }

  [[nodiscard]] bool lacksDerivedColumn(TableId master, const Plan& fresh) const {
    return std::ranges::any_of(wider_.tables, [&](const Table& table) {
      const std::vector<ColumnIndex> keys = columnsWithKeyOf(master, table);
      const Table& other = *fresh.find(table.id);
      return !keys.empty() && !hasDerivedColumnAfter(table, keys[0]) &&
             hasDerivedColumnAfter(other, columnsWithKeyOf(master, other).at(0));
    });
  }

  static void takeKeyColumns(TableId master, const Table& fresh, Table& table) {
    const std::vector<ColumnIndex> freshKeys = columnsWithKeyOf(master, fresh);
    for (std::size_t i = 0; i < freshKeys.size(); ++i) {
      const ColumnIndex key = columnsWithKeyOf(master, table).at(i);
      table.columns[key].type = fresh.columns[freshKeys[i]].type;
      table.columns[key].stored = fresh.columns[freshKeys[i]].stored;
      if (hasDerivedColumnAfter(fresh, freshKeys[i]) && !hasDerivedColumnAfter(table, key))
        insertColumnAfter(key, fresh.columns[freshKeys[i] + 1], table);
    }
  }

  const StoredCatalog& catalog_;
  const Source& source_;
  const EngineLimits& limits_;
  const Job& job_;
  Plan wider_;
};

bool spellsKeysInTwoStyles(const Plan& plan) {
  for (const Table& table : plan.tables) {
    for (const auto& [child, link] : plan.childrenOf(table.id)) {
      if (child->columns[link->column].stored.style != table.key().stored.style) return true;
    }
  }
  return false;
}

bool namesKey(const Plan& plan, std::string_view tableName, std::string_view columnName) {
  const auto table = std::ranges::find(plan.tables, tableName, &Table::name);
  return table != plan.tables.end() &&
         table->isKeyOrLink(std::ranges::find(table->columns, columnName, &Column::name) - table->columns.begin());
}

}  // namespace

Plan widerPlan(const StoredCatalog& catalog, const Source& source, const EngineLimits& limits, const Job& job) {
  return PlanWidener(catalog, source, limits, job).run();
}

void WideningCheck::see(Bytes entry) {
  if (mayNeedWidening_) return;
  const Row row = codec_.decode(entry);
  mayNeedWidening_ = std::ranges::any_of(codec_.unusual(), [&](const UnusualValue& value) {
    return table_.isKeyOrLink(value.column) || (row[value.column].isNull() && !table_.columns[value.column].nullable);
  });
}

bool storedRowsMayNeedWidening(Connection& connection, const Dialect& dialect, const StoredCatalog& catalog) {
  const auto rows = connection.query("SELECT DISTINCT TABLE_NAME, COLUMN_NAME, HELD_AS_ZERO FROM " +
                                         Catalog(dialect, connection, catalog.schema).nameOf(CatalogTable::Kept),
                                     {});
  while (rows->next()) {
    const Row row = rows->row();
    if (row[2].integer() != 0 || namesKey(catalog.plan, row[0].text(), row[1].text())) return true;
  }
  return spellsKeysInTwoStyles(catalog.plan);
}

}  // namespace tf
