#include "image/restructure/structure_change.h"

#include <algorithm>

#include "core/base/text.h"

namespace tf {
namespace {

std::string classesIn(ClassList list) {
  if (list == ClassList::Everyone) return "all";
  std::vector<std::string> classes;
  for (std::size_t user = 0; user < kUserClasses; ++user) {
    if (includes(list, static_cast<UserClass>(user))) classes.push_back(std::to_string(user));
  }
  return join(classes, ",");
}

std::string listsOf(const Access& access) {
  return fmt::format("({}/{})", classesIn(access.read), classesIn(access.write));
}

std::string nameOfField(const Model& model, const Set& set, const std::optional<FieldNumber>& field) {
  return field ? model.item(set, *field).name : "none";
}

// The things that both models have, in the new order.
class Survivors {
 public:
  void add(std::size_t oldPlace, const std::string& name) { all_.emplace_back(oldPlace, name); }
  [[nodiscard]] bool areReordered() const { return !std::is_sorted(all_.begin(), all_.end()); }
  [[nodiscard]] std::string newOrder() const { return namesIn(all_); }
  [[nodiscard]] std::string oldOrder() const {
    List sorted = all_;
    std::sort(sorted.begin(), sorted.end());
    return namesIn(sorted);
  }

 private:
  using List = std::vector<std::pair<std::size_t, std::string>>;

  // Only the stretch that has moved.
  [[nodiscard]] std::string namesIn(const List& list) const {
    List sorted = all_;
    std::sort(sorted.begin(), sorted.end());
    std::size_t first = 0;
    std::size_t end = all_.size();
    while (first < end && sorted[first] == all_[first]) ++first;
    while (first < end && sorted[end - 1] == all_[end - 1]) --end;
    std::vector<std::string> names;
    for (std::size_t i = first; i < end; ++i) names.push_back(list[i].second);
    return join(names, ", ");
  }

  List all_;
};

class ChangeFinder {
 public:
  explicit ChangeFinder(const ModelMatch& match)
      : match_(match),
        before_(match.before()),
        after_(match.after()),
        comparesSecurity_(before_.hasSecurity && after_.hasSecurity) {}

  StructureChanges find() {
    changed(ChangeKind::DatabaseRenamed, "", "the database's name", before_.name, after_.name);
    if (comparesSecurity_) {
      changed(ChangeKind::Language, "", "the language", before_.language, after_.language);
      comparePasswords();
    }
    compareItems();
    compareSets();
    // Only a root file that DBSCHEMA did not write can differ in nothing else.
    if (changes_.empty() && structureOf(before_) != structureOf(after_))
      add(ChangeKind::ChainHeads, "", "", "", "a master's chain heads serve its paths in another order");
    return std::move(changes_);
  }

 private:
  void add(ChangeKind kind, std::string item, std::string from, std::string to, std::string text) {
    changes_.push_back({kind, set_, std::move(item), std::move(from), std::move(to), std::move(text)});
  }

  void changed(ChangeKind kind, const std::string& item, const std::string& subject, std::string_view from,
               std::string_view to, std::string_view verb = "changed") {
    if (from != to)
      add(kind, item, std::string(from), std::string(to), fmt::format("{} {} from {} to {}", subject, verb, from, to));
  }

  void reordered(ChangeKind kind, const std::string& subject, const Survivors& survivors) {
    if (survivors.areReordered()) changed(kind, "", subject, survivors.oldOrder(), survivors.newOrder(), "reordered");
  }

  void comparePasswords() {
    for (std::size_t number = 0; number < kUserClasses; ++number) {
      const auto old = before_.passwords.find(static_cast<UserClass>(number));
      const auto now = after_.passwords.find(static_cast<UserClass>(number));
      const bool had = old != before_.passwords.end();
      const bool has = now != after_.passwords.end();
      const auto note = [&](ChangeKind kind, std::string_view verb) {
        add(kind, "", had ? std::to_string(number) : "", has ? std::to_string(number) : "",
            fmt::format("password of class {} {}", number, verb));
      };
      if (has && !had) note(ChangeKind::PasswordAdded, "added");
      if (had && !has) note(ChangeKind::PasswordDropped, "dropped");
      if (had && has && old->second != now->second) note(ChangeKind::PasswordChanged, "changed");
    }
  }

  void compareItems() {
    for (std::size_t i = 0; i < before_.items.size(); ++i) {
      const Item& item = before_.items[i];
      const std::string type = schemaTypeOf(item);
      if (!match_.newItem(numberAt<ItemNumber>(i)))
        add(ChangeKind::ItemDropped, item.name, type, "", fmt::format("item {} ({}) dropped", item.name, type));
    }
    Survivors survivors;
    for (std::size_t i = 0; i < after_.items.size(); ++i) {
      const Item& item = after_.items[i];
      const std::string type = schemaTypeOf(item);
      if (const std::optional<ItemNumber> old = match_.oldItem(numberAt<ItemNumber>(i))) {
        survivors.add(indexOf(*old), item.name);
        compareItem(before_.item(*old), item);
      } else {
        add(ChangeKind::ItemAdded, item.name, "", type, fmt::format("item {} ({}) added", item.name, type));
      }
    }
    reordered(ChangeKind::ItemsReordered, "items", survivors);
  }

  void compareItem(const Item& old, const Item& item) {
    const std::string subject = "item " + item.name;
    changed(ChangeKind::ItemRenamed, item.name, "item", old.name, item.name, "renamed");
    changed(old.type == item.type ? ChangeKind::ItemResized : ChangeKind::ItemRetyped, item.name, subject,
            schemaTypeOf(old), schemaTypeOf(item), old.type == item.type ? "resized" : "retyped");
    if (comparesSecurity_)
      changed(ChangeKind::ItemClasses, item.name, "class lists of " + subject, listsOf(old.access),
              listsOf(item.access));
  }

  void compareSets() {
    for (const SetNumber number : before_.setNumbers()) {
      set_ = before_.set(number).name;
      const std::string kind(kSetKindNames.of(before_.set(number).kind));
      if (!match_.newSet(number)) add(ChangeKind::SetDropped, "", kind, "", kind + " set dropped");
    }
    Survivors survivors;
    for (const SetNumber number : after_.setNumbers()) {
      const Set& set = after_.set(number);
      set_ = set.name;
      const std::string kind(kSetKindNames.of(set.kind));
      if (const std::optional<SetNumber> old = match_.oldSet(number)) {
        survivors.add(indexOf(*old), set.name);
        compareSet(*old, number);
      } else {
        add(ChangeKind::SetAdded, "", "", kind, fmt::format("{} set added as number {}", kind, number));
      }
      comparePaths(number);
    }
    set_.clear();
    reordered(ChangeKind::SetsReordered, "sets", survivors);
  }

  void compareSet(SetNumber oldNumber, SetNumber number) {
    const Set& old = before_.set(oldNumber);
    const Set& set = after_.set(number);
    changed(ChangeKind::SetRenamed, "", "set", old.name, set.name, "renamed");
    changed(ChangeKind::SetRetyped, "", "set type", kSetKindNames.of(old.kind), kSetKindNames.of(set.kind));
    if (comparesSecurity_) changed(ChangeKind::SetClasses, "", "class lists", listsOf(old.access), listsOf(set.access));
    compareFields(oldNumber, number);
    if (old.isMaster() && set.isMaster() && !match_.keepsKey(number)) {
      changed(ChangeKind::KeyItem, "", "key item", nameOfField(before_, old, old.keyField),
              nameOfField(after_, set, set.keyField));
    }
    changed(ChangeKind::Capacity, "", "capacity", std::to_string(old.capacity), std::to_string(set.capacity));
    changed(ChangeKind::BlockingFactor, "", "blocking factor", std::to_string(old.blockingFactor),
            std::to_string(set.blockingFactor));
  }

  void compareFields(SetNumber oldNumber, SetNumber number) {
    const std::vector<ItemNumber>& oldFields = before_.set(oldNumber).fields;
    for (std::size_t i = 0; i < oldFields.size(); ++i) {
      const std::string& name = before_.item(oldFields[i]).name;
      if (!match_.newField(oldNumber, numberAt<FieldNumber>(i)))
        add(ChangeKind::FieldDropped, name, std::to_string(i + 1), "", fmt::format("item {} dropped", name));
    }
    Survivors survivors;
    const std::vector<ItemNumber>& fields = after_.set(number).fields;
    for (std::size_t i = 0; i < fields.size(); ++i) {
      const std::string& name = after_.item(fields[i]).name;
      if (const std::optional<FieldNumber> old = match_.oldField(number, numberAt<FieldNumber>(i))) {
        survivors.add(indexOf(*old), name);
      } else {
        add(ChangeKind::FieldAdded, name, "", std::to_string(i + 1),
            fmt::format("item {} added {}", name, i == 0 ? "first" : "after " + after_.item(fields[i - 1]).name));
      }
    }
    reordered(ChangeKind::FieldsReordered, "items", survivors);
  }

  void comparePaths(SetNumber number) {
    const Set& set = after_.set(number);
    const Set* old = match_.formerSet(number);
    for (std::size_t i = 0; old != nullptr && i < old->paths.size(); ++i) {
      const Path& path = old->paths[i];
      if (std::ranges::any_of(set.paths, [&](const Path& now) { return match_.formerPath(number, now) == &path; }))
        continue;
      const std::string search = nameOfField(before_, *old, path.searchField);
      const std::string& master = before_.set(path.master).name;
      add(ChangeKind::PathDropped, search, master, "", fmt::format("path on {} to {} dropped", search, master));
    }
    Survivors survivors;
    for (const Path& path : set.paths) {
      const std::string search = nameOfField(after_, set, path.searchField);
      if (const Path* former = match_.formerPath(number, path)) {
        survivors.add(former - old->paths.data(), search);
        compareSortItem(number, *former, path);
        continue;
      }
      const std::string& master = after_.set(path.master).name;
      add(ChangeKind::PathAdded, search, "", master,
          fmt::format("path on {} to {} added{}", search, master,
                      path.sortField ? ", sorted by " + nameOfField(after_, set, path.sortField) : ""));
    }
    reordered(ChangeKind::PathsReordered, "paths", survivors);
    if (old != nullptr) comparePrimaryPath(number, *old);
  }

  void compareSortItem(SetNumber number, const Path& former, const Path& path) {
    if (path.sortField && former.sortField && match_.oldField(number, *path.sortField) == former.sortField) return;
    const Set& set = after_.set(number);
    const std::string search = nameOfField(after_, set, path.searchField);
    changed(ChangeKind::SortItem, search, "sort item of the path on " + search,
            nameOfField(before_, *match_.formerSet(number), former.sortField),
            nameOfField(after_, set, path.sortField));
  }

  void comparePrimaryPath(SetNumber number, const Set& old) {
    const Set& set = after_.set(number);
    if (!old.primaryPath || !set.primaryPath) return;
    const Path& primary = set.paths[indexOf(*set.primaryPath)];
    if (match_.oldPathOnItem(number, primary) == old.primaryPath) return;
    changed(ChangeKind::PrimaryPath, "", "primary path",
            nameOfField(before_, old, old.paths[indexOf(*old.primaryPath)].searchField),
            nameOfField(after_, set, primary.searchField));
  }

  const ModelMatch& match_;
  const Model& before_;
  const Model& after_;
  bool comparesSecurity_;
  // The name of the set being compared.
  std::string set_;
  StructureChanges changes_;
};

}  // namespace

StructureChanges changesBetween(const ModelMatch& match) { return ChangeFinder(match).find(); }

std::string changesText(const StructureChanges& changes) {
  std::string text;
  for (const StructureChange& change : changes)
    text += printable(change.set.empty() ? change.text : change.set + ": " + change.text) + "\n";
  return text;
}

Json changesToJson(const StructureChanges& changes) {
  return Json::arrayOf(changes, [](const StructureChange& change) {
    Json json = Json::object({{"change", kChangeKindNames.of(change.kind)}});
    for (const auto& [key, value] :
         {std::pair("set", &change.set), {"item", &change.item}, {"from", &change.from}, {"to", &change.to}}) {
      if (!value->empty()) json.set(key, *value);
    }
    json.set("text", change.text);
    return json;
  });
}

}  // namespace tf
