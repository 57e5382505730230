#include "image/restructure/affected_sets.h"

#include <algorithm>

#include "image/mapping/plan_draft.h"

namespace tf {
namespace {

bool sameNameAndType(const Item& left, const Item& right) { return left.name == right.name && sameType(left, right); }

// Whether the migration has no tables for its automatic masters, as after otdrv -t1.
bool leavesOutAutomatics(const Model& model, const Plan& plan) {
  return std::ranges::count(model.sets, SetKind::Automatic, &Set::kind) > 0 &&
         std::ranges::count(plan.tables, TableKind::AutomaticParent, &Table::kind) == 0;
}

}  // namespace

AffectedSets::AffectedSets(const ModelMatch& match, const Plan& old, bool rulesAreReplaced) : match_(match), old_(old) {
  const Model& model = match.after();
  for (const SetNumber set : model.setNumbers())
    recomputed_.push_back(model.set(set).isMaster() && (rulesAreReplaced || changesKey(set)));
  for (const SetNumber set : model.setNumbers()) {
    const bool sharesKey = recomputesKeys(set) || std::ranges::any_of(model.set(set).paths, [this](const Path& path) {
                             return recomputesKeys(path.master);
                           });
    converted_.push_back(hasTable(set) && (rulesAreReplaced || sharesKey || changesEntry(set) || changesPaths(set)));
  }
}

const Table* AffectedSets::oldTable(SetNumber set) const {
  const std::optional<SetNumber> old = match_.oldSet(set);
  return old ? old_.find(tableOf(*old)) : nullptr;
}

bool AffectedSets::hasTable(SetNumber set) const {
  const bool isAutomatic = match_.after().set(set).kind == SetKind::Automatic;
  const Set* former = match_.formerSet(set);
  if (former == nullptr) return !isAutomatic || !leavesOutAutomatics(match_.before(), old_);
  return oldTable(set) != nullptr || (former->kind == SetKind::Automatic && !isAutomatic);
}

bool AffectedSets::changesKey(SetNumber master) const {
  const std::optional<SetNumber> oldNumber = match_.oldSet(master);
  if (!oldNumber || !match_.keepsKey(master)) return true;
  const Set& old = match_.before().set(*oldNumber);
  const Set& set = match_.after().set(master);
  if (old.name != set.name || hasTable(master) != (oldTable(master) != nullptr) ||
      !sameNameAndType(match_.before().item(old, old.keyField), match_.after().item(set, set.keyField))) {
    return true;
  }
  const std::vector<DetailPath> paths = pathsTo(match_.after(), master);
  const auto isNew = [this](const DetailPath& one) { return match_.formerPath(one.detail, *one.path) == nullptr; };
  const bool mayLoseEntries = set.kind == SetKind::Automatic &&
                              (old.kind != set.kind || paths.size() != pathsTo(match_.before(), *oldNumber).size());
  return mayLoseEntries || std::ranges::any_of(paths, isNew);
}

bool AffectedSets::changesEntry(SetNumber set) const {
  const Set* old = match_.formerSet(set);
  const Set& now = match_.after().set(set);
  if (oldTable(set) == nullptr || old->name != now.name || old->isMaster() != now.isMaster() ||
      old->fields.size() != now.fields.size()) {
    return true;
  }
  for (std::size_t i = 0; i < now.fields.size(); ++i) {
    if (match_.oldItem(now.fields[i]) != old->fields[i] ||
        !sameNameAndType(match_.before().item(old->fields[i]), match_.after().item(now.fields[i]))) {
      return true;
    }
  }
  return false;
}

// Only for a set whose entry stays as it is.
bool AffectedSets::changesPaths(SetNumber set) const {
  const std::vector<Path>& old = match_.formerSet(set)->paths;
  const std::vector<Path>& now = match_.after().set(set).paths;
  return !std::ranges::equal(old, now, [&](const Path& former, const Path& path) {
    return match_.formerPath(set, path) == &former && former.sortField == path.sortField;
  });
}

}  // namespace tf
