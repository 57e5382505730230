#include "image/restructure/stable_names.h"

#include "core/plan/names.h"
#include "image/mapping/plan_draft.h"
#include "image/restructure/next_plan.h"

namespace tf {
namespace {

// The names of one scope. They must not move until settle().
class NameSettlement {
 public:
  NameSettlement(const NameRules& rules, NameKind kind) : scope_(rules, kind) {}

  void exclude(const std::string& name) { scope_.exclude(name); }
  // `former` is null for a newcomer.
  void add(std::string& name, const std::string* former) {
    if (former == nullptr) return newcomers_.push_back(&name);
    name = *former;
    scope_.exclude(name);
  }
  void settle() {
    for (std::string* name : newcomers_) *name = scope_.claim(*name);
  }

 private:
  NameScope scope_;
  std::vector<std::string*> newcomers_;
};

void keepColumnNames(Table& table, const ChangeContext& change, const NameRules& rules) {
  const Model& before = change.match.before();
  const Model& after = change.match.after();
  NameSettlement names(rules, NameKind::Column);
  for (ColumnIndex i = 0; i < table.columns.size(); ++i) {
    Column& column = table.columns[i];
    const Column* former = formerColumn(change, table, i);
    const bool isRenamed = former != nullptr && column.showsField() &&
                           before.item(*change.match.formerSet(setOf(table)), fieldOf(*former)).name !=
                               after.item(after.set(setOf(table)), fieldOf(column)).name;
    names.add(column.name, former == nullptr || isRenamed ? nullptr : &former->name);
  }
  names.settle();
}

// Indexes and foreign keys are named for their numbers.
void addObjectNames(Table& table, const Table* old, NameSettlement& names) {
  const bool survives = old != nullptr;
  names.add(table.sequenceName, survives ? &old->sequenceName : nullptr);
  for (std::size_t i = 0; i < table.triggerNames.size(); ++i)
    names.add(table.triggerNames.at(i), survives ? &old->triggerNames.at(i) : nullptr);
  for (std::size_t i = 0; i < table.indexes.size(); ++i)
    names.add(table.indexes[i].name, survives && i < old->indexes.size() ? &old->indexes[i].name : nullptr);
  for (std::size_t i = 0; i < table.links.size(); ++i)
    names.add(table.links[i].foreignKey, survives && i < old->links.size() ? &old->links[i].foreignKey : nullptr);
  if (table.linesView) names.add(table.linesView->name, survives && old->linesView ? &old->linesView->name : nullptr);
}

}  // namespace

void keepNames(Plan& plan, const ChangeContext& change, const ReservedWords& reservedWords,
               const EngineLimits& limits) {
  if (change.rules.changeNames()) return;
  const NameRules rules(limits, reservedWords);
  NameSettlement objects(rules, NameKind::Object);
  for (const std::string& name : ownObjectNames({})) objects.exclude(name);
  for (const Table& table : catalogTables()) {
    if (!limits.hasSchemas) objects.exclude(table.name);
  }
  const auto namesake = [&](const Table& table) {
    const Table* old = change.reach.oldTable(setOf(table));
    return old != nullptr && old->sourceName == table.sourceName ? old : nullptr;
  };
  for (Table& table : plan.tables) {
    const Table* old = namesake(table);
    objects.add(table.name, old != nullptr ? &old->name : nullptr);
    if (change.reach.converts(setOf(table))) keepColumnNames(table, change, rules);
  }
  for (Table& table : plan.tables) addObjectNames(table, namesake(table), objects);
  objects.settle();
}

}  // namespace tf
