// The SQL reader against the entries and pointers in the source files.
#include <algorithm>
#include <set>

#include "rootfile/sets/path_view.h"
#include "rootfile/source/source.h"
#include "sql_reader_support.h"
#include "support/models/random_database.h"

namespace tf::test {
namespace {

READS_ON_BOTH_ENGINES(SqlReads);

class ReadsAgainstSource {
 public:
  ReadsAgainstSource(const FilePath& root, EntryReader& reader) : source_(root, {}, findings_), reader_(reader) {}

  void check() {
    for (const SetNumber number : source_.model().setNumbers()) {
      const Set& set = source_.model().set(number);
      SCOPED_TRACE(set.name);
      EXPECT_EQ(reader_.fill(number).entries, countEntries(source_.dataSet(number)));
      if (set.isMaster()) checkMaster(number);
      if (!set.isMaster() && set.paths.empty()) checkSerial(number, std::nullopt);
      for (std::size_t i = 0; i < set.paths.size(); ++i) {
        checkSerial(number, numberAt<PathNumber>(i));
        checkChains(number, numberAt<PathNumber>(i), Direction::Forward);
        checkChains(number, numberAt<PathNumber>(i), Direction::Backward);
      }
    }
  }

 private:
  FoundEntry stored(SetNumber set, RecordNumber record, std::optional<PathNumber> path) {
    const DataSet& detail = source_.dataSet(set);
    const Bytes media = detail.readRecord(record, buffer_);
    FoundEntry entry{record, media.subspan(detail.layout().entryOffset)};
    if (!path) return entry;
    const PointerCoder pointers = detail.pointers(source_.pointerForm());
    entry.backward = pointers.decode(pointerAt(media, detail_record::backward(*path)));
    entry.forward = pointers.decode(pointerAt(media, detail_record::forward(*path)));
    return entry;
  }

  void expectSerial(SetNumber set, std::optional<PathNumber> path, std::vector<std::string> expected) {
    for (const Direction direction : {Direction::Forward, Direction::Backward}) {
      RecordNumber from = RecordNumber::None;
      for (const std::string& next : expected) {
        const std::optional<FoundEntry> found = reader_.serial(set, from, path, direction);
        ASSERT_EQ(shown(found), next);
        from = found.value_or(FoundEntry()).record;
      }
      EXPECT_EQ(shown(reader_.serial(set, from, path, direction)), "none");
      std::ranges::reverse(expected);
    }
  }

  void checkSerial(SetNumber set, std::optional<PathNumber> path) {
    std::vector<std::string> expected;
    for (SetScanner entries(source_.dataSet(set)); entries.next();) {
      expected.push_back(shown(stored(set, entries.record(), path)));
      if (expected.size() < 20) {
        EXPECT_EQ(shown(reader_.at(set, entries.record(), path)), expected.back());
      }
    }
    expectSerial(set, path, expected);
  }

  void checkMaster(SetNumber number) {
    const Set& set = source_.model().set(number);
    const FieldExtent key = source_.model().extent(set, set.keyField);
    std::vector<std::string> expected;
    std::multiset<std::string> keys;
    for (SetScanner entries(source_.dataSet(number)); entries.next();) {
      expected.push_back(shown(FoundEntry{numberAt<RecordNumber>(expected.size()), entries.entry()}));
      EXPECT_EQ(shown(reader_.byKey(number, key.in(entries.entry()))), expected.back());
      keys.emplace(asText(key.in(entries.entry())));
    }
    expectSerial(number, std::nullopt, expected);
    std::multiset<std::string> listed;
    for (const ByteBuffer& each : reader_.keysIn(number, {})) {
      listed.emplace(asText(each));
      const std::vector<ByteBuffer> equal = reader_.keysIn(number, {KeyRange::Bound{each}, KeyRange::Bound{each}});
      EXPECT_EQ(std::ranges::count(equal, each), 1) << toHex(each);
    }
    EXPECT_EQ(listed, keys);
  }

  void checkChains(SetNumber set, PathNumber path, Direction direction) {
    const DataSet& detail = source_.dataSet(set);
    const PathView view(source_.model(), detail, path, source_.dataSet(detail.set().paths[indexOf(path)].master));
    const PointerCoder pointers = detail.pointers(source_.pointerForm());
    const bool forward = direction == Direction::Forward;
    for (SetScanner masters(view.master()); masters.next();) {
      const Bytes media = masters.media();
      const ChainHead head{view.count(media), pointers.decode(view.first(media)), pointers.decode(view.last(media))};
      ASSERT_EQ(shown(reader_.chain(set, path, view.key(media))), shown(head));
      for (RecordNumber record = forward ? head.first : head.last; record != RecordNumber::None;) {
        const FoundEntry expected = stored(set, record, path);
        ASSERT_EQ(shown(reader_.onChain(set, record, path, direction)), shown(expected));
        record = forward ? expected.forward : expected.backward;
      }
    }
  }

  Findings findings_;
  Source source_;
  EntryReader& reader_;
  ByteBuffer buffer_;
};

TEST_P(SqlReads, GiveTheFixturesOwnEntriesAndChains) {
  for (const char* fixture : {"music", "depot"}) {
    load(fixtureRoot(fixture));
    ReadsAgainstSource(fixtureRoot(fixture), *reader).check();
  }
}

TEST_P(SqlReads, GiveTheSameUnderRules) {
  load(fixtureRoot("depot"), {"--rules", fixtureRoot("depot").parent_path() / "rules.toml"});
  ReadsAgainstSource(fixtureRoot("depot"), *reader).check();
}

TEST_P(SqlReads, GiveRandomDatabasesOwnEntriesAndChains) {
  for (unsigned seed = 1; seed <= 10; ++seed) {
    SCOPED_TRACE(fmt::format("seed {}", seed));
    const RandomDatabase database(folder / std::to_string(seed), seed);
    load(database.root);
    ReadsAgainstSource(database.root, *reader).check();
  }
}

// The chains have the lengths at which a batch ends, and the set outgrows a page of the link table.
TEST_P(SqlReads, KeepTheirNeighboursAcrossBatches) {
  constexpr unsigned kEntries = 36000;
  const Model model = ModelBuilder()
                          .item("K", "X4")
                          .item("V", "Z6")
                          .set("M", SetKind::Automatic, {"K"}, 31)
                          .set("D", SetKind::Detail, {"K>M", "V"}, kEntries, 100)
                          .build();
  std::vector<std::string> keys;
  for (const unsigned length : {1, 2, 7, 8, 9, 10, 11, 63, 64, 65, 66, 74, 75, 2047, 2048, 2049})
    keys.insert(keys.end(), length, fmt::format("{:04}", length));
  keys.resize(kEntries, "REST");
  Dice dice(1);
  for (unsigned i = 0; i < kEntries; ++i) std::swap(keys[i], keys[dice.roll(0, i)]);
  for (unsigned i = 0; i < kEntries; ++i) keys[i] += i % 50 == 0 ? fmt::format("{:6}", i) : fmt::format("{:06}", i);
  const FilePath root = writeDatabase(folder / "long", model, {{}, keys});
  load(root);
  ReadsAgainstSource(root, *reader).check();
}

}  // namespace
}  // namespace tf::test
