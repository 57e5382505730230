#include <numeric>

#include "core/base/text.h"
#include "image/emulator/written_base.h"
#include "image/mapping/plan_draft.h"
#include "support/models/random_database.h"

namespace tf::test {
namespace {

// Applies each change both to a migration and to the random database's plain record of itself.
class RandomWrites {
 public:
  RandomWrites(RandomDatabase& database, const TestDatabase& target, unsigned seed)
      : model_(database.model),
        sets_(database.sets),
        target_(target),
        open_(target.address(), model_.name),
        dice_(seed) {}

  void change() {
    const SetNumber number = dice_.pick(model_.setNumbers());
    const Set& set = model_.set(number);
    if (set.kind == SetKind::Manual) addMaster(number);
    if (set.isMaster()) return;
    const auto& entries = sets_[indexOf(number)].detailEntries;
    if (entries.empty() || dice_.oneIn(2)) return store(number, RecordNumber::None);
    const RecordNumber record = dice_.pick(entries).first;
    if (dice_.oneIn(2)) return store(number, record);
    open_.erase(raw(number), raw(record));
    const std::string old = sets_[indexOf(number)].detailEntries.extract(record).mapped();
    for (std::size_t path = 0; path < set.paths.size(); ++path) unlink(number, path, record, old);
    for (const Path& path : set.paths) prune(path.master, valueOf(set, path.searchField, old));
    ++changes;
  }

  void expectSame(SetNumber number) const {
    const Set& set = model_.set(number);
    const auto& stored = sets_[indexOf(number)];
    const std::string exported = runProgram({"otexport", target_.address(), "--set", set.name, "--format", "raw"}).out;
    std::vector<std::string> found;
    for (std::size_t at = 0; at < exported.size(); at += model_.entryBytes(set))
      found.push_back(exported.substr(at, model_.entryBytes(set)));
    std::vector<std::string> expected;
    for (const auto& [record, entry] : stored.detailEntries) expected.push_back(entry);
    for (const auto& [key, entry] : stored.masterEntries) expected.push_back(entry);
    if (set.isMaster()) {
      std::ranges::sort(found);
      std::ranges::sort(expected);
    }
    EXPECT_EQ(found, expected) << set.name;
    for (std::size_t path = 0; path < set.paths.size(); ++path) {
      std::map<std::string, std::vector<RecordNumber>> chains;
      for (const TextRow& row :
           target_
               .query(fmt::format("SELECT IMAXSOFT13_SEQ_NO FROM {} ORDER BY IMAXSOFT13_PATH_{:02}",
                                  open_.base->catalog.plan.find(tableOf(number))->name, path + 1))
               .rows) {
        const auto record = static_cast<RecordNumber>(std::stoul(row[0]));
        chains[valueOf(set, set.paths[path].searchField, stored.detailEntries.at(record))].push_back(record);
      }
      auto wanted = stored.chains[path];
      std::erase_if(wanted, [](const auto& chain) { return chain.second.empty(); });
      EXPECT_EQ(chains, wanted) << set.name << " path " << path + 1;
    }
  }

  unsigned changes = 0;

 private:
  [[nodiscard]] std::string valueOf(const Set& set, FieldNumber field, const std::string& entry) const {
    return std::string(asText(model_.extent(set, field).in(asBytes(entry))));
  }

  std::string randomEntry(const Set& set) {
    std::string entry;
    for (const ItemNumber item : set.fields) entry += randomValue(model_.item(item), dice_);
    for (const Path& path : set.paths) {
      const auto& keys = sets_[indexOf(path.master)].masterEntries;
      const FieldExtent extent = model_.extent(set, path.searchField);
      if (!keys.empty() && !dice_.oneIn(6)) entry.replace(extent.offset, extent.size, dice_.pick(keys).first);
    }
    return entry;
  }

  // A key that SQL cannot hold apart from the others is the one refusal that TurboIMAGE would not give.
  bool isTaken(int expected, const std::function<void()>& action) {
    int status = 0;
    std::string cause;
    try {
      action();
    } catch (const Refusal& refusal) {
      status = raw(refusal.condition());
      cause = refusal.what();
      if (refusal.condition() == ConditionWord::SqlFailure && cause.starts_with("the key hex")) return false;
    }
    EXPECT_EQ(status, expected) << cause;
    changes += status == 0 ? 1 : 0;
    return status == 0;
  }

  void addMaster(SetNumber number) {
    const std::string entry = randomEntry(model_.set(number));
    const std::string key = valueOf(model_.set(number), model_.set(number).keyField, entry);
    auto& entries = sets_[indexOf(number)].masterEntries;
    if (isTaken(entries.contains(key) ? 43 : 0, [&] { open_.put(raw(number), entry); })) entries[key] = entry;
  }

  [[nodiscard]] int statusFor(const Set& set, const std::string& entry) const {
    for (std::size_t i = 0; i < set.paths.size(); ++i) {
      const Path& path = set.paths[i];
      if (model_.set(path.master).kind == SetKind::Manual &&
          !sets_[indexOf(path.master)].masterEntries.contains(valueOf(set, path.searchField, entry)))
        return static_cast<int>(101 + i);
    }
    return 0;
  }

  // With no record, it is a put.
  void store(SetNumber number, RecordNumber record) {
    const Set& set = model_.set(number);
    auto& entries = sets_[indexOf(number)].detailEntries;
    const std::string old = record == RecordNumber::None ? "" : entries[record];
    const std::string entry = randomEntry(set);
    std::vector<unsigned> fields(set.fields.size());
    std::iota(fields.begin(), fields.end(), 1);
    if (!isTaken(statusFor(set, entry), [&] {
          if (old.empty())
            record = open_.put(raw(number), entry);
          else
            open_.update(raw(number), raw(record), entry, fields);
        }))
      return;
    entries[record] = entry;
    for (std::size_t i = 0; i < set.paths.size(); ++i) {
      const auto stays = [&](std::optional<FieldNumber> field) {
        return !old.empty() && (!field || valueOf(set, *field, old) == valueOf(set, *field, entry));
      };
      if (stays(set.paths[i].searchField) && stays(set.paths[i].sortField)) continue;
      if (!old.empty()) unlink(number, i, record, old);
      link(number, i, record);
    }
    if (old.empty()) return;
    for (const Path& path : set.paths) prune(path.master, valueOf(set, path.searchField, old));
  }

  void link(SetNumber number, std::size_t index, RecordNumber record) {
    const Set& set = model_.set(number);
    const Path& path = set.paths[index];
    auto& entries = sets_[indexOf(number)].detailEntries;
    const std::string key = valueOf(set, path.searchField, entries[record]);
    auto& chain = sets_[indexOf(number)].chains[index][key];
    const std::size_t from = path.sortField ? model_.extent(set, *path.sortField).offset : model_.entryBytes(set);
    auto place = chain.end();
    while (place != chain.begin() && entries[place[-1]].substr(from) > entries[record].substr(from)) --place;
    chain.insert(place, record);
    sets_[indexOf(path.master)].masterEntries.emplace(key, key);
  }

  void unlink(SetNumber number, std::size_t path, RecordNumber record, const std::string& entry) {
    const Set& set = model_.set(number);
    std::erase(sets_[indexOf(number)].chains[path][valueOf(set, set.paths[path].searchField, entry)], record);
  }

  void prune(SetNumber master, const std::string& key) {
    for (const SetNumber number : model_.setNumbers()) {
      const std::vector<Path>& paths = model_.set(number).paths;
      for (std::size_t i = 0; i < paths.size(); ++i) {
        if (paths[i].master == master && !sets_[indexOf(number)].chains[i][key].empty()) return;
      }
    }
    if (model_.set(master).kind == SetKind::Automatic) sets_[indexOf(master)].masterEntries.erase(key);
  }

  const Model& model_;
  std::vector<RandomDatabase::StoredSet>& sets_;
  const TestDatabase& target_;
  WrittenBase open_;
  Dice dice_;
};

ON_BOTH_ENGINES(SqlWriterAtRandom);

TEST_P(SqlWriterAtRandom, DirtyEntriesReadBackExactlyAndInChainOrder) {
  constexpr unsigned kSeeds = 8;
  constexpr unsigned kSteps = 100;
  unsigned changes = 0;
  for (unsigned seed = 1; seed <= kSeeds; ++seed) {
    SCOPED_TRACE(seed);
    const TempFolder files;
    RandomDatabase database(files.path(), seed);
    target.renew();
    target.useSchema(lowerCase(database.model.name));
    ASSERT_TRUE(exits(migrate(database.root, {"--catalog-format", seed % 4 == 1 ? "1" : "2"}), 0));
    RandomWrites writes(database, target, seed);
    for (unsigned step = 0; step < kSteps; ++step) writes.change();
    for (const SetNumber set : database.model.setNumbers()) writes.expectSame(set);
    EXPECT_TRUE(passesIntegrity(target));
    changes += writes.changes;
  }
  EXPECT_GT(changes, kSeeds * kSteps / 4);
}

}  // namespace
}  // namespace tf::test
