// A seeded schema, SHOP, with its rules and its first entries. Sets and fields count from 0.
#pragma once

#include "image/writers/item_kinds.h"
#include "support/models/model_builder.h"

namespace tf::test {

// The masters come first: a manual one, an automatic one, and perhaps one more. The first detail has a path.
struct RandomShop {
  // With `firstChain`, that many entries are loaded on one chain of the first detail's first path.
  RandomShop(Dice& dice, int rulesEdition, unsigned firstChain);

  [[nodiscard]] const ItemKind& kindOf(const Item& item) const { return kinds.at(item.name); }
  [[nodiscard]] const ItemKind& kindOf(std::size_t set, std::size_t field) const;
  [[nodiscard]] std::vector<std::string> columnsOf(std::size_t set, std::size_t field) const;
  // Each key is its kind's first value, which a manual master has at the start.
  [[nodiscard]] std::string entryOnFirstChains(std::size_t set, Dice& dice) const;
  [[nodiscard]] bool isKey(std::size_t set, std::size_t field) const;

  int edition;
  Model schema;
  std::string rules;
  // By the item's name.
  std::map<std::string, ItemKind> kinds;
  std::size_t firstDetail = 0;
  Entries loaded;
};

}  // namespace tf::test
