// Items with their rules and a few values each. A value's bytes and its SQL are both spelled out from the documents, so
// that no conversion of the product's is trusted.
#pragma once

#include <string>
#include <vector>

#include "support/dice.h"

namespace tf::test {

// Within an item, bytes tell values apart. Since kept bytes apply while a column has the value that they were kept for,
// SQL never updates a column to a value that odd bytes also show.
enum class ValueUse : std::uint8_t {
  Plain,
  // Zero, blank or NULL, which is also what an INSERT that omits the column gives.
  Empty,
  // Odd bytes, which only a program brings.
  Odd,
  // A character that the item's set lacks, which only SQL brings. The bytes have its nearest.
  Lacking,
  // Binary zeros, where a DBPUT has omitted the item.
  Unlisted
};

struct ItemValue {
  std::string bytes;
  // For each of the item's columns. NULL is kNull.
  std::vector<std::string> shown;
  ValueUse use = ValueUse::Plain;
  // The column beside a key that stays as it is stored.
  std::string derived;
};

struct ItemKind {
  std::string type;
  // TOML, in which @ stands for the item's name.
  std::string rule;
  // What its columns add to the item's name.
  std::vector<std::string> suffixes{""};
  std::string derivedSuffix;
  bool isNumber = false;
  // The first is plain.
  std::vector<ItemValue> values;
  // A set's first entry has these bytes, if there are any, so that the migration's choices are known.
  std::string firstLoaded;

  [[nodiscard]] const ItemValue& withBytes(const std::string& bytes) const;
  [[nodiscard]] const ItemValue& empty() const;
  // The first value comes oftener than the rest.
  const ItemValue& pick(Dice& dice, std::initializer_list<ValueUse> uses) const;
};

ItemKind randomKeyKind(Dice& dice, int edition);
ItemKind randomItemKind(Dice& dice, bool mayBeCompound);

}  // namespace tf::test
