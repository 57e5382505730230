// Which sets, items and paths of one model are which of another.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "rootfile/model/model.h"

namespace tf {

// Things are the same if their names are. Each old…() takes numbers of the new model, and each new…() of the old.
class ModelMatch {
 public:
  // `renames` is "OLD=NEW,OLD=NEW", of items or sets. Throws a usage error for a pair that is neither.
  ModelMatch(Model before, Model after, std::string_view renames);

  [[nodiscard]] const Model& before() const { return before_; }
  [[nodiscard]] const Model& after() const { return after_; }

  [[nodiscard]] std::optional<ItemNumber> oldItem(ItemNumber item) const { return oldItems_.at(indexOf(item)); }
  [[nodiscard]] std::optional<ItemNumber> newItem(ItemNumber item) const;
  [[nodiscard]] std::optional<SetNumber> oldSet(SetNumber set) const { return oldSets_.at(indexOf(set)); }
  [[nodiscard]] std::optional<SetNumber> newSet(SetNumber set) const;
  // Null for a new set.
  [[nodiscard]] const Set* formerSet(SetNumber set) const;
  [[nodiscard]] std::optional<FieldNumber> oldField(SetNumber set, FieldNumber field) const;
  [[nodiscard]] std::optional<FieldNumber> newField(SetNumber set, FieldNumber field) const;

  // The path that the same search item had, to whichever master.
  [[nodiscard]] std::optional<PathNumber> oldPathOnItem(SetNumber detail, const Path& path) const;
  // Null unless the same search item led to the same master, which had the same key item.
  [[nodiscard]] const Path* formerPath(SetNumber detail, const Path& path) const;
  // It was a master before, with the same key item.
  [[nodiscard]] bool keepsKey(SetNumber master) const;

 private:
  Model before_;
  Model after_;
  std::vector<std::optional<ItemNumber>> oldItems_;
  std::vector<std::optional<SetNumber>> oldSets_;
};

inline bool sameType(const Item& left, const Item& right) {
  return left.type == right.type && left.count == right.count && left.length == right.length;
}

// As a schema has it: "X40" or "4I1".
std::string schemaTypeOf(const Item& item);

struct DetailPath {
  SetNumber detail;
  PathNumber number;
  const Path* path;
};

// It borrows from the model.
std::vector<DetailPath> pathsTo(const Model& model, SetNumber master);

}  // namespace tf
