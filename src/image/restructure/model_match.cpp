#include "image/restructure/model_match.h"

#include <algorithm>
#include <map>

#include "core/base/error.h"
#include "core/base/text.h"

namespace tf {
namespace {

// From the new name to the old.
using Renames = std::map<std::string, std::string>;

template <class Number, class Range, class Wanted>
std::optional<Number> numberIn(const Range& range, const Wanted& wanted) {
  const auto found = std::find(range.begin(), range.end(), wanted);
  return found == range.end() ? std::nullopt : std::optional(numberAt<Number>(found - range.begin()));
}

template <class Named>
std::vector<std::string> upperCaseNames(const std::vector<Named>& all) {
  std::vector<std::string> names;
  for (const Named& one : all) names.push_back(upperCase(one.name));
  return names;
}

Renames parseRenames(std::string_view text) {
  Renames renames;
  if (text.empty()) return renames;
  for (const std::string_view pair : split(text, ',')) {
    const std::vector<std::string_view> names = split(pair, '=');
    if (names.size() != 2) throw usageError("--rename takes OLD=NEW pairs between commas, not \"{}\"", pair);
    const std::string from = upperCase(trimmed(names[0]));
    const bool repeats = std::ranges::any_of(renames, [&](const auto& other) { return other.second == from; });
    if (repeats || !renames.emplace(upperCase(trimmed(names[1])), from).second)
      throw usageError("--rename {} repeats a name of an earlier pair", pair);
  }
  return renames;
}

// Takes the renames that it uses out of `unused`.
template <class Number>
std::vector<std::optional<Number>> matchNames(std::vector<std::string> before, const std::vector<std::string>& after,
                                              const Renames& renames, Renames& unused) {
  std::vector<std::optional<Number>> matches(after.size());
  const std::vector<std::string> given = before;
  for (const auto& [to, from] : renames) {
    const std::optional<Number> source = numberIn<Number>(given, from);
    const std::optional<Number> place = numberIn<Number>(after, to);
    if (!source || !place) continue;
    matches[indexOf(*place)] = source;
    before[indexOf(*source)].clear();
    unused.erase(to);
  }
  for (std::size_t i = 0; i < after.size(); ++i) {
    if (!matches[i]) matches[i] = numberIn<Number>(before, after[i]);
  }
  return matches;
}

}  // namespace

ModelMatch::ModelMatch(Model before, Model after, std::string_view renames)
    : before_(std::move(before)), after_(std::move(after)) {
  const Renames pairs = parseRenames(renames);
  Renames unused = pairs;
  oldItems_ = matchNames<ItemNumber>(upperCaseNames(before_.items), upperCaseNames(after_.items), pairs, unused);
  oldSets_ = matchNames<SetNumber>(upperCaseNames(before_.sets), upperCaseNames(after_.sets), pairs, unused);
  if (unused.empty()) return;
  throw usageError("--rename {0}={1}: {0} must be an item or a set of the old structure, and {1} the same of the new",
                   unused.begin()->second, unused.begin()->first);
}

std::optional<ItemNumber> ModelMatch::newItem(ItemNumber item) const { return numberIn<ItemNumber>(oldItems_, item); }
std::optional<SetNumber> ModelMatch::newSet(SetNumber set) const { return numberIn<SetNumber>(oldSets_, set); }

const Set* ModelMatch::formerSet(SetNumber set) const {
  const std::optional<SetNumber> old = oldSet(set);
  return old ? &before_.set(*old) : nullptr;
}

std::optional<FieldNumber> ModelMatch::oldField(SetNumber set, FieldNumber field) const {
  const Set* former = formerSet(set);
  if (former == nullptr) return std::nullopt;
  return numberIn<FieldNumber>(former->fields, oldItem(after_.set(set).fields.at(indexOf(field))));
}

std::optional<FieldNumber> ModelMatch::newField(SetNumber set, FieldNumber field) const {
  const std::optional<SetNumber> now = newSet(set);
  if (!now) return std::nullopt;
  return numberIn<FieldNumber>(after_.set(*now).fields, newItem(before_.set(set).fields.at(indexOf(field))));
}

std::optional<PathNumber> ModelMatch::oldPathOnItem(SetNumber detail, const Path& path) const {
  const Set* former = formerSet(detail);
  for (std::size_t i = 0; former != nullptr && i < former->paths.size(); ++i) {
    if (former->paths[i].searchField == oldField(detail, path.searchField)) return numberAt<PathNumber>(i);
  }
  return std::nullopt;
}

const Path* ModelMatch::formerPath(SetNumber detail, const Path& path) const {
  const std::optional<PathNumber> number = oldPathOnItem(detail, path);
  if (!number) return nullptr;
  const Path& former = formerSet(detail)->paths[indexOf(*number)];
  return former.master == oldSet(path.master) && keepsKey(path.master) ? &former : nullptr;
}

bool ModelMatch::keepsKey(SetNumber master) const {
  const Set* former = formerSet(master);
  const Set& set = after_.set(master);
  return former != nullptr && former->isMaster() && set.isMaster() &&
         former->keyField == oldField(master, set.keyField);
}

std::string schemaTypeOf(const Item& item) { return item.typeText().substr(item.count == 1 ? 1 : 0); }

std::vector<DetailPath> pathsTo(const Model& model, SetNumber master) {
  std::vector<DetailPath> found;
  for (const SetNumber detail : model.setNumbers()) {
    const std::vector<Path>& paths = model.set(detail).paths;
    for (std::size_t i = 0; i < paths.size(); ++i) {
      if (paths[i].master == master) found.push_back({detail, numberAt<PathNumber>(i), &paths[i]});
    }
  }
  return found;
}

}  // namespace tf
