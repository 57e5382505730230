#include "support/models/random_database.h"

#include <algorithm>

#include "core/base/text.h"

namespace tf::test {
namespace {

std::string randomDigits(std::size_t count, Dice& dice) {
  std::string digits(count, '0');
  // Small numbers come often, so that keys meet in different spellings.
  const std::size_t significant = dice.oneIn(2) ? std::min<std::size_t>(count, 1) : count;
  for (std::size_t i = count - significant; i < count; ++i) digits[i] = static_cast<char>('0' + dice.roll(0, 9));
  return digits;
}

std::string randomZoned(std::size_t bytes, Dice& dice) {
  std::string text = randomDigits(bytes, dice);
  text.back() = dice.pick(std::array{"{ABCDEFGHI", "{ABCDEFGHI", "}JKLMNOPQR", "0123456789"})[text.back() - '0'];
  if (dice.oneIn(6)) std::fill_n(text.begin(), std::min(text.find_first_not_of('0'), bytes - 1), ' ');
  return text;
}

std::string randomText(std::size_t bytes, Dice& dice) {
  std::string text(bytes, dice.oneIn(8) ? '\0' : ' ');
  for (std::size_t i = dice.roll(0, static_cast<unsigned>(bytes)); i > 0; --i) {
    text[i - 1] = dice.pick(std::string_view("abcXYZ 09'\"\\\t\n\r,;%\xC5\xDE\xF6"));
  }
  return text;
}

// As hex digits, since a packed sub-item may end within a byte.
std::string randomSubItem(const Item& item, Dice& dice) {
  const std::size_t nibbles = item.subItemNibbles();
  const unsigned dirt = dice.roll(1, 24);
  std::string hex;
  if (dirt > 3 && item.type == ItemType::P)
    return randomDigits(nibbles - 1, dice) + dice.pick(std::string_view("CCCDF"));
  if (dirt > 3 && item.type == ItemType::Z) return toHex(asBytes(randomZoned(item.length, dice)));
  if (dirt > 3 && item.type >= ItemType::U) return toHex(asBytes(randomText(item.length, dice)));
  for (std::size_t i = 0; i < nibbles; ++i) {
    hex += dirt == 1 ? "20"[i % 2] : dirt == 2 ? '0' : dice.pick(std::string_view("0123456789ABCDEFF"));
  }
  if (dirt == 4) hex = "8" + std::string(nibbles - 1, '0');
  return hex;
}

class Filler {
 public:
  Filler(RandomDatabase& database, const FilePath& folder, Dice& dice)
      : database_(database), model_(database.model), dice_(dice), writer_(model_, folder, database.form) {}

  FilePath fill(unsigned laterRounds) {
    for (const Set& set : model_.sets) database_.sets.emplace_back().chains.resize(set.paths.size());
    for (unsigned round = 0; round <= laterRounds; ++round) {
      for (const SetNumber number : model_.setNumbers()) change(number, round == 0);
    }
    return writer_.finish();
  }

 private:
  void change(SetNumber number, bool isFirstRound) {
    const Set& set = model_.set(number);
    const RandomDatabase::StoredSet& stored = database_.sets[indexOf(number)];
    const unsigned most = (set.isMaster() ? 12 : 120) / (isFirstRound ? 1 : 4);
    for (unsigned n = set.kind == SetKind::Automatic ? 0 : dice_.roll(0, most); n > 0; --n) {
      if (stored.detailEntries.empty() || !dice_.oneIn(isFirstRound ? 4 : 2)) {
        put(number, randomEntry(set));
        continue;
      }
      const auto [record, entry] = dice_.pick(stored.detailEntries);
      erase(number, record);
      // It gets its record back, but goes to the end of its chains.
      if (!isFirstRound && dice_.oneIn(3)) put(number, entry);
    }
  }

  std::string randomEntry(const Set& set) {
    std::string entry;
    for (const ItemNumber item : set.fields) entry += randomValue(model_.item(item), dice_);
    for (const Path& path : set.paths) {
      const auto& known = database_.sets[indexOf(path.master)].masterEntries;
      const FieldExtent search = model_.extent(set, path.searchField);
      if (!known.empty() && !dice_.oneIn(6)) entry.replace(search.offset, search.size, dice_.pick(known).first);
    }
    return entry;
  }

  [[nodiscard]] std::string fieldOf(const Set& set, FieldNumber field, const std::string& entry) const {
    return std::string(asText(model_.extent(set, field).in(asBytes(entry))));
  }

  void put(SetNumber number, const std::string& entry) {
    const auto [outcome, record] = writer_.put(number, asBytes(entry));
    if (outcome != PutOutcome::Added) return;
    const Set& set = model_.set(number);
    RandomDatabase::StoredSet& stored = database_.sets[indexOf(number)];
    (set.isMaster() ? stored.masterEntries[fieldOf(set, set.keyField, entry)] : stored.detailEntries[record]) = entry;
    for (std::size_t i = 0; i < set.paths.size(); ++i) {
      const Path& path = set.paths[i];
      const std::string key = fieldOf(set, path.searchField, entry);
      database_.sets[indexOf(path.master)].masterEntries.try_emplace(key, key);
      std::vector<RecordNumber>& chain = stored.chains[i][key];
      chain.push_back(record);
      if (!path.sortField) continue;
      const std::size_t from = model_.extent(set, *path.sortField).offset;
      std::stable_sort(chain.begin(), chain.end(), [&](RecordNumber a, RecordNumber b) {
        return stored.detailEntries[a].substr(from) < stored.detailEntries[b].substr(from);
      });
    }
  }

  void erase(SetNumber number, RecordNumber record) {
    writer_.erase(number, record);
    RandomDatabase::StoredSet& stored = database_.sets[indexOf(number)];
    stored.detailEntries.erase(record);
    for (auto& chains : stored.chains) {
      for (auto& [key, chain] : chains) std::erase(chain, record);
    }
    for (const Path& path : model_.set(number).paths) {
      if (model_.set(path.master).kind != SetKind::Automatic) continue;
      std::erase_if(database_.sets[indexOf(path.master)].masterEntries,
                    [&](const auto& entry) { return !isInUse(path.master, entry.first); });
    }
  }

  [[nodiscard]] bool isInUse(SetNumber master, const std::string& key) const {
    for (std::size_t set = 0; set < database_.sets.size(); ++set) {
      for (std::size_t i = 0; i < model_.sets[set].paths.size(); ++i) {
        const auto& chains = database_.sets[set].chains[i];
        if (model_.sets[set].paths[i].master == master && chains.contains(key) && !chains.at(key).empty()) return true;
      }
    }
    return false;
  }

  RandomDatabase& database_;
  const Model& model_;
  Dice& dice_;
  DatabaseWriter writer_;
};

}  // namespace

std::string randomValue(const Item& item, Dice& dice) {
  std::string hex;
  for (unsigned i = 0; i < item.count; ++i) hex += randomSubItem(item, dice);
  return std::string(asText(fromHex(hex)));
}

RandomDatabase::RandomDatabase(const FilePath& folder, unsigned seed, bool tooWide, unsigned laterRounds) {
  Dice dice(seed);
  model = randomModel(dice, tooWide);
  form = {dice.oneIn(2), dice.oneIn(2), static_cast<PointerForm>(dice.roll(0, 3))};
  if (dice.oneIn(4)) {
    form.blocksPerChunk = dice.roll(2, 9);
  } else if (dice.oneIn(3)) {
    form.extraBlocks = dice.roll(2, 5);
  }
  root = Filler(*this, folder, dice).fill(laterRounds);
}

std::size_t RandomDatabase::placeOf(SetNumber set, PathNumber path, RecordNumber record) const {
  for (const auto& [key, chain] : sets[indexOf(set)].chains[indexOf(path)]) {
    const auto found = std::find(chain.begin(), chain.end(), record);
    if (found != chain.end()) return found - chain.begin() + 1;
  }
  return 0;
}

}  // namespace tf::test
