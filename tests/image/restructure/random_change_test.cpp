// Random databases undergo random changes, and a plain model of their entries says what libot should then read.
#include <set>
#include <utility>

#include "image/restructure/shop_test.h"
#include "rootfile/source/ti_file.h"
#include "support/models/random_database.h"

namespace tf::test {
namespace {

unsigned placeAmong(std::size_t count, Dice& dice) { return dice.roll(0, static_cast<unsigned>(count) - 1); }

// By item.
using Values = std::map<std::string, std::string>;
struct PathSketch {
  std::string master;
  std::string sort;
  // Every record, so that each chain's are in its order.
  std::vector<int> order;
};
struct SetSketch {
  std::string name;
  SetKind kind{};
  Texts fields;
  std::string key;
  std::map<std::string, PathSketch> paths;
  std::map<int, Values> rows;
};

// A database whose parts go by name, so that an edit needs no renumbering.
class Sketch {
 public:
  explicit Sketch(const RandomDatabase& database) {
    const Model& model = database.model;
    for (const Item& item : model.items) items_[item.name] = item;
    for (const SetNumber number : model.setNumbers())
      sketchSet(model, model.set(number), database.sets[indexOf(number)]);
  }

  // Each of these keeps every value that it keeps at all.
  void edit(Dice& dice) {
    using Edit = void (Sketch::*)(SetSketch&, Dice&);
    const Edit chosen = dice.pick(std::array{&Sketch::addField, &Sketch::dropField, &Sketch::moveField, &Sketch::widen,
                                             &Sketch::widen, &Sketch::addPath, &Sketch::dropPath, &Sketch::sortPath,
                                             &Sketch::moveSet, &Sketch::toggleKind});
    (this->*chosen)(sets_[placeAmong(sets_.size(), dice)], dice);
  }

  // Works out the chains and the masters' entries, once the edits since `before` are all made.
  void settle(const Sketch& before) {
    for (SetSketch& set : sets_) {
      const auto old = std::ranges::find(before.sets_, set.name, &SetSketch::name);
      if (set.kind != SetKind::Detail) settleMaster(set);
      for (auto& [search, path] : set.paths) {
        const PathSketch former = old->paths.contains(search) ? old->paths.at(search) : PathSketch();
        if (!former.order.empty()) path.order = former.order;
        if (path.sort.empty() || path.sort == former.sort) continue;
        const std::string sort = path.sort;
        std::ranges::stable_sort(path.order, {}, [&](int record) { return entryOf(set, set.rows.at(record), sort); });
      }
    }
  }

  // After this the sketch no longer knows the values.
  void retype(Dice& dice) {
    Item type{"", static_cast<ItemType>(dice.roll(0, 8)), 1, 1};
    const std::set<std::string> group = groupOf(dice.pick(dice.pick(sets_).fields));
    do {
      type.count = static_cast<std::uint8_t>(dice.oneIn(3) && group.size() == 1 ? dice.roll(1, 4) : 1);
      type.length = static_cast<std::uint8_t>(dice.roll(1, type.type <= ItemType::R ? 5 : 24));
    } while (type.count * type.subItemNibbles() % 4 != 0);
    for (const std::string& name : group) {
      type.name = name;
      items_[name] = type;
    }
  }

  [[nodiscard]] Model model() const {
    ModelBuilder builder("RANDOM");
    for (const auto& [name, item] : items_) builder.item(name, item.typeText());
    for (const SetSketch& set : sets_) {
      Texts fields = set.fields;
      for (std::string& field : fields) {
        const auto path = set.paths.find(field);
        if (path != set.paths.end())
          field += ">" + path->second.master + (path->second.sort.empty() ? "" : ">" + path->second.sort);
      }
      builder.set(set.name, set.kind, fields, 999);
    }
    Model model = builder.build();
    for (std::size_t i = 0; i < sets_.size(); ++i) {
      if (model.sets[i].isMaster())
        model.sets[i].keyField =
            numberAt<FieldNumber>(std::ranges::find(sets_[i].fields, sets_[i].key) - sets_[i].fields.begin());
    }
    return model;
  }

  void expectEntries(LibotReader& db) const {
    for (const SetSketch& set : sets_) {
      SCOPED_TRACE(set.name);
      std::map<int, std::string> expected;
      Texts entries;
      for (const auto& [record, values] : set.rows)
        entries.push_back(expected[record] = entryOf(set, values, set.fields[0]));
      if (set.kind != SetKind::Detail) {
        EXPECT_THAT(db.entries(set.name), testing::UnorderedElementsAreArray(entries));
        continue;
      }
      EXPECT_EQ(db.records(set.name), expected);
      for (const auto& [search, path] : set.paths) {
        std::map<std::string, std::vector<int>> chains;
        for (const int record : path.order) chains[set.rows.at(record).at(search)].push_back(record);
        for (const auto& [key, chain] : chains) EXPECT_EQ(db.chain(set.name, search, key), chain) << search;
      }
    }
  }

  void expectDetailCounts(LibotReader& db) const {
    for (const SetSketch& set : sets_) {
      const std::size_t found = db.entries(set.name).size();
      EXPECT_TRUE(set.kind != SetKind::Detail || found == set.rows.size()) << set.name;
    }
  }

 private:
  void sketchSet(const Model& model, const Set& set, const RandomDatabase::StoredSet& stored) {
    SetSketch& sketch = sets_.emplace_back(SetSketch{set.name, set.kind});
    for (const ItemNumber item : set.fields) sketch.fields.push_back(model.item(item).name);
    if (set.isMaster()) sketch.key = model.item(set, set.keyField).name;
    const auto add = [&](int record, const std::string& entry) {
      for (std::size_t i = 0; i < set.fields.size(); ++i)
        sketch.rows[record][sketch.fields[i]] = asText(model.extent(set, numberAt<FieldNumber>(i)).in(asBytes(entry)));
    };
    for (const auto& [key, entry] : stored.masterEntries) add(static_cast<int>(sketch.rows.size()), entry);
    for (const auto& [record, entry] : stored.detailEntries) add(raw(record), entry);
    for (std::size_t i = 0; i < set.paths.size(); ++i) {
      const Path& path = set.paths[i];
      PathSketch& own = sketch.paths[model.item(set, path.searchField).name];
      own = {model.set(path.master).name, path.sortField ? model.item(set, *path.sortField).name : ""};
      for (const auto& [key, chain] : stored.chains[i]) {
        for (const RecordNumber record : chain) own.order.push_back(raw(record));
      }
    }
  }

  static std::string entryOf(const SetSketch& set, const Values& values, const std::string& from) {
    std::string entry;
    for (auto field = std::ranges::find(set.fields, from); field != set.fields.end(); ++field)
      entry += values.at(*field);
    return entry;
  }

  // The items that must have one type with this one.
  [[nodiscard]] std::set<std::string> groupOf(const std::string& item) const {
    std::set<std::string> group{item};
    for (std::size_t size = 0; std::exchange(size, group.size()) != group.size();) {
      for (const SetSketch& set : sets_) {
        for (const auto& [search, path] : set.paths) {
          const std::string& key = std::ranges::find(sets_, path.master, &SetSketch::name)->key;
          if (group.contains(search) || group.contains(key)) group.insert({search, key});
        }
      }
    }
    return group;
  }

  void addField(SetSketch& set, Dice& dice) {
    if (set.kind == SetKind::Automatic) return;
    const std::string name = fmt::format("ADDED{}", items_.size());
    const auto [type, empty] = dice.pick(std::map<ItemType, std::string>{{ItemType::X, "    "},
                                                                         {ItemType::Z, "0000"},
                                                                         {ItemType::P, unhex("000C")},
                                                                         {ItemType::I, std::string(8, '\0')}});
    items_[name] = {name, type, 1, 4};
    set.fields.insert(set.fields.begin() + placeAmong(set.fields.size() + 1, dice), name);
    emptyValues_[name] = empty;
    for (auto& [record, values] : set.rows) values[name] = empty;
  }

  void dropField(SetSketch& set, Dice& dice) {
    const std::string name = dice.pick(set.fields);
    const bool sorts = std::ranges::any_of(set.paths, [&](const auto& path) { return path.second.sort == name; });
    if (set.fields.size() > 1 && name != set.key && !set.paths.contains(name) && !sorts) std::erase(set.fields, name);
  }

  void moveField(SetSketch& set, Dice& dice) {
    std::swap(set.fields[0], set.fields[placeAmong(set.fields.size(), dice)]);
  }

  // Text gains blanks, and an integer its sign.
  void widen(SetSketch& chosen, Dice& dice) {
    const std::set<std::string> group = groupOf(dice.pick(chosen.fields));
    const Item was = items_[*group.begin()];
    const bool isText = was.type >= ItemType::U;
    if (!isText && was.type > ItemType::K) return;
    const std::size_t each = was.subItemNibbles() / 2;
    for (const std::string& name : group)
      items_[name].length = static_cast<std::uint8_t>(was.length + (isText ? 2 : 1));
    const auto wider = [&](const std::string& value) {
      std::string result;
      for (std::size_t at = 0; at < value.size(); at += each) {
        const bool isNegative = was.type != ItemType::K && (value[at] & 0x80) != 0;
        result += isText ? value.substr(at, each) + "  " : unhex(isNegative ? "FFFF" : "0000") + value.substr(at, each);
      }
      return result;
    };
    const auto widenAll = [&](Values& values) {
      for (auto& [name, value] : values) value = group.contains(name) ? wider(value) : value;
    };
    widenAll(emptyValues_);
    for (SetSketch& set : sets_) {
      for (auto& [record, values] : set.rows) widenAll(values);
    }
  }

  void addPath(SetSketch& set, Dice& dice) {
    const std::string search = dice.pick(set.fields);
    if (set.kind != SetKind::Detail || set.paths.contains(search) || items_[search].count > 1) return;
    SetSketch master{
        fmt::format("MASTER{}", ++masters_), dice.oneIn(3) ? SetKind::Manual : SetKind::Automatic, {search}, search};
    PathSketch& path = set.paths[search] = {master.name};
    for (const auto& [record, values] : set.rows) path.order.push_back(record);
    sets_.insert(sets_.begin(), master);
  }

  void dropPath(SetSketch& set, Dice& dice) {
    if (!set.paths.empty()) set.paths.erase(dice.pick(set.paths).first);
  }

  void sortPath(SetSketch& set, Dice& dice) {
    if (set.paths.empty()) return;
    set.paths[dice.pick(set.paths).first].sort = dice.oneIn(4) ? "" : dice.pick(set.fields);
  }

  // Masters stay ahead of details.
  void moveSet(SetSketch& set, Dice& dice) {
    SetSketch& other = sets_[placeAmong(sets_.size(), dice)];
    if (&set != &other && (set.kind == SetKind::Detail) == (other.kind == SetKind::Detail)) std::swap(set, other);
  }

  void toggleKind(SetSketch& set, Dice& /*dice*/) {
    if (set.kind == SetKind::Detail) return;
    set.kind = set.kind == SetKind::Manual ? SetKind::Automatic : SetKind::Manual;
    set.fields = {set.key};
  }

  void settleMaster(SetSketch& master) const {
    std::set<std::string> used;
    for (const SetSketch& detail : sets_) {
      for (const auto& [search, path] : detail.paths) {
        for (const int record : path.master == master.name ? path.order : std::vector<int>())
          used.insert(detail.rows.at(record).at(search));
      }
    }
    if (master.kind == SetKind::Automatic) master.rows.clear();
    for (const auto& [record, values] : master.rows) used.erase(values.at(master.key));
    for (const std::string& key : used) {
      Values& values = master.rows[static_cast<int>(master.rows.size())] = emptyValues_;
      values[master.key] = key;
    }
  }

  std::map<std::string, Item> items_;
  // Of the items that have been added.
  Values emptyValues_;
  std::vector<SetSketch> sets_;
  unsigned masters_ = 0;
};

class RandomChangeTest : public EngineTest {
 protected:
  // Every third change goes by way of a script.
  [[nodiscard]] testing::AssertionResult applies(const Model& model) {
    writeTiFile(folder / "new.ti", {DatabaseName::parse("RANDOM"), model});
    Texts arguments{"tisqlchg", folder / "new.ti", "--target", target.address(), "--force"};
    const bool byScript = ++changes_ % 3 == 0;
    if (byScript) arguments.insert(arguments.end(), {"-x", folder / "script"});
    Outcome outcome = runProgram(arguments);
    if (outcome.status == 0 && outcome.out.find("The script applies") != std::string::npos)
      outcome = run({{folder / "script"}});
    if (outcome.status == 0) outcome = runProgram({"otintegrity", "--strict", "--target", target.address()});
    return exits(outcome, 0);
  }

 private:
  unsigned changes_ = 0;
};

using RandomChanges = RandomChangeTest;
INSTANTIATE_TEST_SUITE_P(On, RandomChanges, testing::Values(Engine::Sqlite, Engine::Postgresql),
                         testing::PrintToStringParamName());

TEST_P(RandomChanges, LeaveASoundTargetWithTheOldEntriesInTheNewLayout) {
  for (unsigned seed = 1; seed <= (GetParam() == Engine::Sqlite ? 12U : 3U); ++seed) {
    const RandomDatabase database(folder / std::to_string(seed), seed);
    ASSERT_TRUE(exits(migrate(database.root, {"--replace", "--no-verify"}), 0));
    Sketch sketch(database);
    Dice dice(seed);
    for (int round = 1; round <= 2; ++round) {
      SCOPED_TRACE(fmt::format("seed {}, round {}", seed, round));
      const Sketch before = sketch;
      for (unsigned edits = dice.roll(1, 12); edits > 0; --edits) sketch.edit(dice);
      sketch.settle(before);
      ASSERT_TRUE(applies(sketch.model()));
      LibotReader db(target, folder.path(), "RANDOM");
      sketch.expectEntries(db);
    }
    SCOPED_TRACE(fmt::format("seed {}, retyped", seed));
    for (int edits = 0; edits < 4; ++edits) sketch.retype(dice);
    ASSERT_TRUE(applies(sketch.model()));
    // Nobody has written to it, so otsync would not ask for --force.
    const FilePath empty = writeDatabase(folder / fmt::format("{}.empty", seed), sketch.model(), {});
    EXPECT_TRUE(exits(runProgram({"otsync", empty, target.address(), "--dry-run"}), 0));
    LibotReader db(target, folder.path(), "RANDOM");
    sketch.expectDetailCounts(db);
  }
}

}  // namespace
}  // namespace tf::test
