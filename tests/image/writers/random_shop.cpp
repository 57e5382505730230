#include "image/writers/random_shop.h"

#include <algorithm>

#include "core/base/text.h"

namespace tf::test {
namespace {

constexpr std::uint32_t kShopCapacity = 600;

class ShopDrafter {
 public:
  ShopDrafter(RandomShop& shop, Dice& dice) : shop_(shop), dice_(dice) {}

  Model draft() {
    addMaster(SetKind::Manual);
    addMaster(SetKind::Automatic);
    if (dice_.oneIn(2)) addMaster(dice_.oneIn(3) ? SetKind::Manual : SetKind::Automatic);
    shop_.firstDetail = keys_.size();
    // An automatic master must have a path.
    std::vector<unsigned> masters{2};
    if (keys_.size() == 3) masters.push_back(3);
    addDetail("D1", masters, dice_.roll(0, 2));
    if (!dice_.oneIn(3)) addDetail("D2", {}, dice_.roll(0, 3));
    return builder_.build();
  }

 private:
  std::string addItem(const ItemKind& kind) {
    std::string name = fmt::format("ITEM{}", shop_.kinds.size() + 1);
    shop_.kinds[name] = kind;
    builder_.item(name, kind.type);
    if (!kind.rule.empty()) shop_.rules += fmt::format("[item.{}]\n{}\n", name, replaceAll(kind.rule, "@", name));
    return name;
  }

  void addMaster(SetKind kind) {
    keys_.push_back(randomKeyKind(dice_, shop_.edition));
    std::vector<std::string> fields{addItem(keys_.back())};
    for (unsigned more = kind == SetKind::Manual ? dice_.roll(1, 2) : 0; more > 0; --more)
      fields.push_back(addItem(randomItemKind(dice_, true)));
    builder_.set(fmt::format("M{}", keys_.size()), kind, fields, kShopCapacity);
  }

  // Two paths may share a master or a sort item, and one's sort item may be another's search item.
  void addDetail(const std::string& name, std::vector<unsigned> masters, unsigned morePaths) {
    for (; morePaths > 0; --morePaths) masters.push_back(dice_.roll(1, unsigned(keys_.size())));
    std::vector<std::string> fields;
    for (unsigned more = dice_.roll(1, 3); more > 0; --more) fields.push_back(addItem(randomItemKind(dice_, false)));
    std::vector<std::string> sortItems = fields;
    if (dice_.oneIn(2)) fields.push_back(addItem(randomItemKind(dice_, true)));
    for (const unsigned master : masters) {
      const std::string item = addItem(keys_[master - 1]);
      fields.push_back(fmt::format("{}>M{}{}", item, master, dice_.oneIn(3) ? "" : ">" + dice_.pick(sortItems)));
      sortItems.push_back(item);
    }
    for (std::string& field : fields) std::swap(field, fields[dice_.roll(0, unsigned(fields.size()) - 1)]);
    builder_.set(name, SetKind::Detail, fields, kShopCapacity);
  }

  RandomShop& shop_;
  Dice& dice_;
  ModelBuilder builder_{"SHOP"};
  std::vector<ItemKind> keys_;
};

// Each of its items has the bytes that must be loaded, or else its first value.
std::string leadingEntry(const RandomShop& shop, std::size_t set) {
  std::string entry;
  for (std::size_t field = 0; field < shop.schema.sets[set].fields.size(); ++field) {
    const ItemKind& kind = shop.kindOf(set, field);
    entry += kind.firstLoaded.empty() ? kind.values[0].bytes : kind.firstLoaded;
  }
  return entry;
}

}  // namespace

RandomShop::RandomShop(Dice& dice, int rulesEdition, unsigned firstChain)
    : edition(rulesEdition), rules(fmt::format("version = {}\n", rulesEdition)) {
  schema = ShopDrafter(*this, dice).draft();
  loaded.resize(schema.sets.size());
  for (std::size_t set = 0; set < loaded.size(); ++set) {
    if (schema.sets[set].kind == SetKind::Automatic) continue;
    loaded[set].push_back(leadingEntry(*this, set));
    if (schema.sets[set].isMaster() && kindOf(set, 0).firstLoaded.empty()) continue;
    const unsigned more = schema.sets[set].isMaster()            ? 1
                          : set == firstDetail && firstChain > 0 ? firstChain
                                                                 : dice.roll(0, 6);
    for (unsigned i = 0; i < more; ++i) loaded[set].push_back(entryOnFirstChains(set, dice));
  }
}

const ItemKind& RandomShop::kindOf(std::size_t set, std::size_t field) const {
  return kindOf(schema.item(schema.sets[set].fields[field]));
}

std::vector<std::string> RandomShop::columnsOf(std::size_t set, std::size_t field) const {
  std::vector<std::string> columns = kindOf(set, field).suffixes;
  for (std::string& column : columns) column.insert(0, schema.item(schema.sets[set].fields[field]).name);
  return columns;
}

std::string RandomShop::entryOnFirstChains(std::size_t set, Dice& dice) const {
  std::string entry;
  for (std::size_t field = 0; field < schema.sets[set].fields.size(); ++field) {
    const ItemKind& kind = kindOf(set, field);
    entry += (isKey(set, field) ? kind.values[0] : kind.pick(dice, {ValueUse::Plain})).bytes;
  }
  return entry;
}

bool RandomShop::isKey(std::size_t set, std::size_t field) const {
  const Set& shape = schema.sets[set];
  return shape.isMaster() ? field == 0
                          : std::ranges::count(shape.paths, numberAt<FieldNumber>(field), &Path::searchField) > 0;
}

}  // namespace tf::test
