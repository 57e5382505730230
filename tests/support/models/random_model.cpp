#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "support/models/random_database.h"

namespace tf::test {
namespace {

// Reserved words, system columns, and names that clash once their punctuation is gone.
constexpr std::array kNames = {"ORDER", "DESC",    "CMAX",  "OID",   "LIMIT",  "A-B",     "A/B",      "A+B",
                               "A-B-2", "NEW",     "VALUE", "COST%", "O'HARA", "OT-KEPT", "TISET",    "KEY",
                               "QTY",   "QTY-001", "USER",  "P",     "PG-ONE", "I01-QTY", "SQLITE-X", "LEFT"};

template <class Named>
std::string freshName(const std::vector<Named>& taken, Dice& dice) {
  const std::string name = dice.pick(kNames);
  const bool used = std::any_of(taken.begin(), taken.end(), [&](const Named& other) { return other.name == name; });
  return used ? fmt::format("N{}", taken.size()) : name;
}

ItemNumber addItem(Model& model, Dice& dice, bool simple) {
  Item item{freshName(model.items, dice), static_cast<ItemType>(dice.roll(0, 8))};
  do {
    const bool inHalfwords = item.type <= ItemType::R;
    item.count = static_cast<std::uint8_t>(simple || !dice.oneIn(3) ? 1 : dice.roll(2, 4));
    item.length = static_cast<std::uint8_t>(inHalfwords ? dice.roll(1, 5) : dice.roll(1, dice.oneIn(4) ? 48 : 12));
  } while (item.count * item.subItemNibbles() % 4 != 0);
  model.items.push_back(item);
  return numberAt<ItemNumber>(model.items.size() - 1);
}

FieldNumber addField(Set& set, ItemNumber item) {
  set.fields.push_back(item);
  return numberAt<FieldNumber>(set.fields.size() - 1);
}

void addPlainFields(Model& model, Set& set, Dice& dice, unsigned least) {
  for (unsigned n = dice.roll(least, 3); n > 0; --n) addField(set, addItem(model, dice, false));
}

void addPath(Model& model, Set& detail, SetNumber masterNumber, Dice& dice) {
  const Set& master = model.set(masterNumber);
  Item search = model.item(master, master.keyField);
  search.name = freshName(model.items, dice);
  model.items.push_back(search);
  Path path{addField(detail, numberAt<ItemNumber>(model.items.size() - 1)), std::nullopt, masterNumber};
  if (dice.oneIn(3)) {
    model.items.push_back({freshName(model.items, dice), ItemType::K, 1, 1});
    path.sortField = addField(detail, numberAt<ItemNumber>(model.items.size() - 1));
  }
  detail.paths.push_back(path);
  detail.primaryPath = PathNumber{1};
}

Set emptySet(const Model& model, SetKind kind, Dice& dice) {
  Set set{freshName(model.sets, dice), kind, {}, dice.roll(40, 90), static_cast<std::uint8_t>(dice.roll(1, 20))};
  if (kind == SetKind::Detail) set.capacity = roundUp(set.capacity, set.blockingFactor);
  return set;
}

}  // namespace

Model randomModel(Dice& dice, bool tooWide) {
  Model model{"RANDOM", static_cast<std::uint8_t>(dice.roll(2, 6))};
  const unsigned masters = dice.roll(1, 3);
  for (unsigned i = 0; i < masters; ++i) {
    Set set = emptySet(model, dice.oneIn(2) ? SetKind::Manual : SetKind::Automatic, dice);
    if (set.kind == SetKind::Manual) addPlainFields(model, set, dice, 0);
    set.keyField = addField(set, addItem(model, dice, true));
    model.sets.push_back(set);
  }
  for (unsigned details = dice.roll(1, 3); details > 0; --details) {
    Set set = emptySet(model, SetKind::Detail, dice);
    for (unsigned paths = dice.roll(0, 3); paths > 0; --paths) {
      addPath(model, set, static_cast<SetNumber>(dice.roll(1, masters)), dice);
    }
    addPlainFields(model, set, dice, 1);
    model.sets.push_back(set);
  }
  for (std::size_t i = 0; tooWide && i < 8; ++i) {
    model.items.push_back({fmt::format("WIDE{}", i), i % 2 == 0 ? ItemType::Z : ItemType::X, 254, 1});
    addField(model.sets.back(), numberAt<ItemNumber>(model.items.size() - 1));
  }
  assignChainHeads(model);
  return model;
}

}  // namespace tf::test
