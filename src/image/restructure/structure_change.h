// The differences between two models, as people and scripts read them.
#pragma once

#include "core/base/json.h"
#include "image/restructure/model_match.h"

namespace tf {

// A field is an item's place in one set's entry.
enum class ChangeKind : std::uint8_t {
  DatabaseRenamed,
  Language,
  PasswordAdded,
  PasswordDropped,
  PasswordChanged,
  ItemAdded,
  ItemDropped,
  ItemRenamed,
  ItemResized,
  ItemRetyped,
  ItemsReordered,
  ItemClasses,
  SetAdded,
  SetDropped,
  SetRenamed,
  SetRetyped,
  SetsReordered,
  SetClasses,
  FieldAdded,
  FieldDropped,
  FieldsReordered,
  KeyItem,
  PathAdded,
  PathDropped,
  PathsReordered,
  SortItem,
  PrimaryPath,
  Capacity,
  BlockingFactor,
  ChainHeads,
  Rules,
};
inline constexpr auto kChangeKindNames = enumNames<ChangeKind>(
    "database-renamed", "language-changed", "password-added", "password-dropped", "password-changed", "item-added",
    "item-dropped", "item-renamed", "item-resized", "item-retyped", "items-reordered", "item-classes-changed",
    "set-added", "set-dropped", "set-renamed", "set-retyped", "sets-reordered", "set-classes-changed", "field-added",
    "field-dropped", "fields-reordered", "key-item-changed", "path-added", "path-dropped", "paths-reordered",
    "sort-item-changed", "primary-path-changed", "capacity-changed", "blocking-factor-changed", "chain-heads-reordered",
    "rules-replaced");

// It never holds a password. What does not apply is empty.
struct StructureChange {
  ChangeKind kind{};
  std::string set;
  // For a path, its search item.
  std::string item;
  std::string from;
  std::string to;
  // A sentence, without the set's name.
  std::string text;
};
using StructureChanges = std::vector<StructureChange>;

// In the order of a schema. Security is compared only if both models have it.
StructureChanges changesBetween(const ModelMatch& match);

// A line for each.
std::string changesText(const StructureChanges& changes);
Json changesToJson(const StructureChanges& changes);

}  // namespace tf
