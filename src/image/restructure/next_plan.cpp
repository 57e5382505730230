#include "image/restructure/next_plan.h"

#include <algorithm>
#include <utility>

#include "core/plan/names.h"
#include "core/plan/omitted_values.h"
#include "core/plan/plan_fitting.h"
#include "image/mapping/plan_draft.h"

namespace tf {
namespace {

std::vector<ColumnIndex> columnsShowing(const Table& table, FieldNumber field, ColumnRole role) {
  std::vector<ColumnIndex> columns = table.columnsWith(role);
  std::erase_if(columns, [&](ColumnIndex i) { return fieldOf(table.columns[i]) != field; });
  return columns;
}

// The old table's column that `column` of `table` continues. Null if there is none.
const Column* formerColumn(const ChangeContext& change, const Table& table, ColumnIndex column) {
  const Table* old = change.affected.oldTable(setOf(table));
  const Column& now = table.columns[column];
  if (old == nullptr || now.role == ColumnRole::Place) return nullptr;
  if (now.role == ColumnRole::Sequence) return &old->columns[old->sequenceColumn()];
  const std::optional<FieldNumber> field = change.match.oldField(setOf(table), fieldOf(now));
  if (!field) return nullptr;
  const std::vector<ColumnIndex> were = columnsShowing(*old, *field, now.role);
  const std::vector<ColumnIndex> are = columnsShowing(table, fieldOf(now), now.role);
  const std::size_t nth = std::ranges::find(are, column) - are.begin();
  return nth < were.size() && (were.size() == 1) == (are.size() == 1) ? &old->columns[were[nth]] : nullptr;
}

// A key that does not change keeps its old SQL type, so that the master and every detail still agree.
void keepKeyColumn(const ChangeContext& change, const Column& old, ColumnIndex key, Table& table) {
  table.columns[key].type = old.type;
  table.columns[key].stored.encoding = old.stored.encoding;
  const std::vector<ColumnIndex> derived = columnsShowing(table, fieldOf(table.columns[key]), ColumnRole::Derived);
  if (derived.empty() || formerColumn(change, table, derived[0]) != nullptr) return;
  std::for_each(derived.rbegin(), derived.rend(), [&](ColumnIndex column) { table.eraseColumn(column); });
}

void keepUnchangedKeyTypes(const ChangeContext& change, Table& table) {
  const SetNumber set = setOf(table);
  const Table* old = change.affected.oldTable(set);
  if (old == nullptr) return;
  if (table.keyColumn && !change.affected.recomputesKeys(set))
    keepKeyColumn(change, old->key(), *table.keyColumn, table);
  const std::vector<Path>& paths = change.match.after().set(set).paths;
  for (std::size_t i = 0; i < paths.size(); ++i) {
    const Path* former = change.match.formerPath(set, paths[i]);
    if (former == nullptr) continue;
    const Link& link = old->links.at(former - change.match.formerSet(set)->paths.data());
    table.links[i].hasOrphans = link.hasOrphans && change.affected.hasTable(paths[i].master) ==
                                                       (change.affected.oldTable(paths[i].master) != nullptr);
    if (!change.affected.recomputesKeys(paths[i].master))
      keepKeyColumn(change, old->columns[link.column], table.links[i].column, table);
  }
}

// A column whose bytes are what they were keeps its usual form, and so its values and its kept bytes.
void keepUsualForms(const ChangeContext& change, Table& table) {
  const Table* old = change.affected.oldTable(setOf(table));
  const Model& before = change.match.before();
  const Model& after = change.match.after();
  for (const ColumnIndex i : table.columnsWith(ColumnRole::Data)) {
    Column& column = table.columns[i];
    const Column* former = formerColumn(change, table, i);
    if (former == nullptr || former->stored.encoding != column.stored.encoding ||
        former->stored.condition.has_value() != column.stored.condition.has_value() ||
        old->isKeyOrLink(former - old->columns.data()) != table.isKeyOrLink(i)) {
      continue;
    }
    const bool isSameItem = sameType(before.item(before.set(setOf(*old)), fieldOf(*former)),
                                     after.item(after.set(setOf(table)), fieldOf(column)));
    if (isSameItem) column.stored.style = former->stored.style;
    // Bytes that are no number have stood as 0 in a NOT NULL column, and can go on doing so.
    if (!former->nullable && (!isSameItem || change.rules.areReplaced())) continue;
    column.nullable = former->nullable;
    column.stored.nullBytes = former->stored.nullBytes;
  }
}

Table renumbered(Table old, const Table& draft) {
  old.id = draft.id;
  old.kind = draft.kind;
  for (std::size_t i = 0; i < old.links.size(); ++i) old.links[i].parent = draft.links.at(i).parent;
  return old;
}

// Assigns the names of one scope, old names first. The strings that are added must not move until finish().
class NameAssignment {
 public:
  NameAssignment(const NameRules& rules, NameKind kind) : scope_(rules, kind) {}

  void exclude(const std::string& name) { scope_.exclude(name); }
  // `former` is null for a new object.
  void add(std::string& name, const std::string* former) {
    if (former == nullptr) return newcomers_.push_back(&name);
    name = *former;
    scope_.exclude(name);
  }
  void finish() {
    for (std::string* name : newcomers_) *name = scope_.claim(*name);
  }

 private:
  NameScope scope_;
  std::vector<std::string*> newcomers_;
};

void keepColumnNames(Table& table, const ChangeContext& change, const NameRules& rules) {
  const Model& before = change.match.before();
  const Model& after = change.match.after();
  NameAssignment names(rules, NameKind::Column);
  for (ColumnIndex i = 0; i < table.columns.size(); ++i) {
    Column& column = table.columns[i];
    const Column* former = formerColumn(change, table, i);
    const bool isRenamed = former != nullptr && column.showsField() &&
                           before.item(*change.match.formerSet(setOf(table)), fieldOf(*former)).name !=
                               after.item(after.set(setOf(table)), fieldOf(column)).name;
    names.add(column.name, former == nullptr || isRenamed ? nullptr : &former->name);
  }
  names.finish();
}

// Indexes and foreign keys are named for their numbers, so the nth keeps the name of the old nth.
void addObjectNames(Table& table, const Table* old, NameAssignment& names) {
  const bool survives = old != nullptr;
  names.add(table.sequenceName, survives ? &old->sequenceName : nullptr);
  if (!table.placeSequenceName.empty())
    names.add(table.placeSequenceName, survives && !old->placeSequenceName.empty() ? &old->placeSequenceName : nullptr);
  for (std::size_t i = 0; i < table.triggerNames.size(); ++i)
    names.add(table.triggerNames.at(i), survives ? &old->triggerNames.at(i) : nullptr);
  for (std::size_t i = 0; i < table.indexes.size(); ++i)
    names.add(table.indexes[i].name, survives && i < old->indexes.size() ? &old->indexes[i].name : nullptr);
  for (std::size_t i = 0; i < table.links.size(); ++i)
    names.add(table.links[i].foreignKey, survives && i < old->links.size() ? &old->links[i].foreignKey : nullptr);
  if (table.linesView) names.add(table.linesView->name, survives && old->linesView ? &old->linesView->name : nullptr);
}

}  // namespace

Plan draftNextPlan(const ChangeContext& change, const ReservedWords& reservedWords, const EngineLimits& limits,
                   Findings& findings) {
  const Plan& old = change.old.plan;
  const bool lacksPlaces = std::ranges::any_of(
      old.tables, [](const Table& table) { return !table.links.empty() && !table.links[0].placeColumn; });
  Plan plan = draftPlan(change.match.after(),
                        {DatabaseName::parse(old.database), reservedWords, !lacksPlaces, old.keepsRecordNumbers,
                         change.rules.after(), old.format},
                        limits, findings);
  plan.schema = old.schema;
  return plan;
}

Plan fitNextPlan(Plan draft, const ChangeContext& change, const ConvertedSets& sets, const EngineLimits& limits,
                 const Job& job) {
  // A master without a table still ties its details' columns to one type.
  Plan trial = draft;
  std::erase_if(trial.tables, [&](const Table& table) {
    return !sets.contains(setOf(table)) && !change.affected.recomputesKeys(setOf(table));
  });
  std::vector<std::optional<ColumnIndex>> keys;
  for (Table& table : trial.tables) {
    keepUnchangedKeyTypes(change, table);
    // Fitting may change the type of a key column, so a key that must stay as it is is hidden from it meanwhile.
    keys.push_back(change.affected.recomputesKeys(setOf(table)) ? std::nullopt : std::exchange(table.keyColumn, {}));
  }
  const TableScan scan = [&sets](const Table& table, const RecordVisitor& visit) {
    if (!sets.contains(setOf(table))) return;
    sets.at(setOf(table)).entries.forEach([&](const SpooledEntry& spooled) {
      visit(RecordNumber::None, spooled.entry);
    });
  };
  fitPlanToRecords(trial, scan, limits, job);
  for (std::size_t i = 0; i < keys.size(); ++i) {
    if (keys[i]) trial.tables[i].keyColumn = keys[i];
  }

  std::erase_if(draft.tables, [&](const Table& table) { return !change.affected.hasTable(setOf(table)); });
  for (Table& table : draft.tables) {
    if (sets.contains(setOf(table))) {
      table = *trial.find(table.id);
      keepUsualForms(change, table);
      defaultNumbersToZero(table);
    } else {
      table = renumbered(*change.affected.oldTable(setOf(table)), table);
    }
  }
  return draft;
}

void keepNames(Plan& plan, const ChangeContext& change, const ReservedWords& reservedWords,
               const EngineLimits& limits) {
  if (change.rules.changeNames()) return;
  const NameRules rules(limits, reservedWords);
  NameAssignment objects(rules, NameKind::Object);
  for (const std::string& name : ownObjectNames({.format = plan.format})) objects.exclude(name);
  for (const Table& table : catalogTables(plan.format)) {
    if (!limits.hasSchemas) objects.exclude(table.name);
  }
  const auto sameNamedOld = [&](const Table& table) {
    const Table* old = change.affected.oldTable(setOf(table));
    return old != nullptr && old->sourceName == table.sourceName ? old : nullptr;
  };
  for (Table& table : plan.tables) {
    const Table* old = sameNamedOld(table);
    objects.add(table.name, old != nullptr ? &old->name : nullptr);
    if (change.affected.converts(setOf(table))) keepColumnNames(table, change, rules);
  }
  for (Table& table : plan.tables) addObjectNames(table, sameNamedOld(table), objects);
  objects.finish();
}

}  // namespace tf
