// The quick ways through a whole set, against the plain ones.
#include "image/emulator/store/sql_reader/link_table.h"
#include "image/mapping/plan_draft.h"
#include "sql_reader_support.h"
#include "support/models/random_database.h"

namespace tf::test {
namespace {

class SqlPasses : public SqlReaderTest {
 protected:
  static constexpr SetNumber kDetail{2};
  static constexpr PathNumber kPath{1};

  // A detail of a key and a number, with gaps, whose chains are not in record order.
  void loadDetail(std::string_view keyType, const std::vector<std::string>& keys, unsigned count) {
    const Model model = ModelBuilder()
                            .item("K", keyType)
                            .item("V", "Z2")
                            .set("M", SetKind::Automatic, {"K"})
                            .set("D", SetKind::Detail, {"K>M>V", "V"}, count, 100)
                            .build();
    Dice dice(count);
    std::vector<std::string> entries;
    while (entries.size() < count) entries.push_back(dice.pick(keys) + fmt::format("{:02}", dice.roll(0, 98)));
    load(writeDatabase(folder / std::string(keyType), model, {{}, entries}));
    target.query("DELETE FROM D WHERE IMAXSOFT13_SEQ_NO % 7 = 3");
  }

  [[nodiscard]] const Table& detail() const { return *base->catalog.plan.find(tableOf(kDetail)); }

  // A directed read asks for one row, and looks its neighbours up.
  void expectLinksOfDirectedReads(unsigned highest, unsigned stride) {
    using enum LinkTable::Source;
    for (const LinkTable::Source source : {IndexPages, WholeIndex, SortedRows}) {
      const LinkTable links(*base->connection, {*base, detail(), kPath}, RecordNumber{highest}, source);
      for (unsigned record = 1; record <= highest; record += stride) {
        const std::optional<FoundEntry> expected = reader->at(kDetail, RecordNumber{record}, kPath);
        FoundEntry entry{RecordNumber{record}, expected.value_or(FoundEntry()).bytes};
        links.fillIn(entry);
        ASSERT_EQ(shown(entry), shown(expected.value_or(FoundEntry{entry.record}))) << static_cast<int>(source);
      }
    }
  }

  void expectPassesOfDirectedReads(unsigned highest) {
    std::vector<std::string> expected;
    for (unsigned record = 1; record <= highest; ++record) {
      if (const auto entry = reader->at(kDetail, RecordNumber{record}, kPath)) expected.push_back(shown(entry));
    }
    for (const Direction direction : {Direction::Forward, Direction::Backward}) {
      std::vector<std::string> found;
      RecordNumber from = RecordNumber::None;
      while (const auto entry = reader->serial(kDetail, from, kPath, direction)) {
        found.push_back(shown(entry));
        from = entry->record;
      }
      EXPECT_EQ(found, expected);
      std::ranges::reverse(expected);
    }
  }

  // Reads on until it is at that record.
  std::string passTo(unsigned last) {
    std::optional<FoundEntry> entry = FoundEntry();
    while (entry && raw(entry->record) < last) entry = reader->serial(kDetail, entry->record, {}, Direction::Forward);
    return shown(entry);
  }
};
INSTANTIATE_TEST_SUITE_P(On, SqlPasses, testing::Values(Engine::Sqlite, Engine::Postgresql),
                         testing::PrintToStringParamName());

TEST_P(SqlPasses, EverySourceOfLinksAgreesWithProbesForEachKindOfKey) {
  const auto keysOf = [](std::initializer_list<std::string_view> hex) {
    std::vector<std::string> keys;
    for (const std::string_view key : hex) keys.emplace_back(asText(fromHex(key)));
    return keys;
  };
  loadDetail("I4", keysOf({"0000000000000000", "0000000080000000", "0000000100000000", "FFFFFFFFFFFFFFFF"}), 100);
  expectLinksOfDirectedReads(100, 1);
  loadDetail("E2", keysOf({"00000000", "3F800000", "BF800000"}), 100);
  expectLinksOfDirectedReads(100, 1);
  loadDetail("X2", {"  ", "A ", "AA", "a "}, 100);
  expectLinksOfDirectedReads(100, 1);
}

TEST_P(SqlPasses, EverySourceOfLinksAgreesWithProbesAcrossPages) {
  loadDetail("X2", {"AA", "BB", "CC", "DD", "EE", "FF", "GG", "HH", "II", "JJ", "KK", "LL"}, 19500);
  expectLinksOfDirectedReads(19500, 37);
}

TEST_P(SqlPasses, GiveWhatDirectedReadsDoEvenWithoutThePathsIndex) {
  loadDetail("X2", {"AA", "BB"}, 300);
  expectPassesOfDirectedReads(300);
  target.query("DROP INDEX I01_D");
  reader->forget();
  expectPassesOfDirectedReads(300);
}

TEST_P(SqlPasses, ApplyKeptBytesThatCameAfterTheOpen) {
  loadDetail("X2", {"AA"}, 300);
  target.query("UPDATE D SET V = 1 WHERE IMAXSOFT13_SEQ_NO = 250");
  NearKeys nearKeys(*base);
  EntryQuery query(*base, detail(), {true, true}, nearKeys);
  EntryBatch batch;
  ASSERT_TRUE(query.sweep(Cell::ofInteger(249), Direction::Forward, 2, batch));
  EXPECT_EQ(batch.size(), 2);
  EXPECT_EQ(shown(batch.entry(0)), "250 0 0 AA01");
  target.query(fmt::format("INSERT INTO OT_KEPT VALUES ('D', 250, 'V', 'sign style', 0, {})",
                           base->target->dialect().literal(Cell::ofBinary(asBytes("0A")))));
  EXPECT_FALSE(query.sweep(Cell::ofInteger(249), Direction::Forward, 2, batch));
  EXPECT_EQ(passTo(250), "250 0 0 AA0A");
}

TEST_P(SqlPasses, DropAPageThatWasAskedForAheadAndLeaveTheTableFree) {
  loadDetail("X2", {"AA"}, 9000);
  RecordNumber at = RecordNumber::None;
  const auto readOnTo = [&](unsigned last) {
    std::optional<FoundEntry> entry;
    while (raw(at) < last) at = (entry = reader->serial(kDetail, at, {}, Direction::Forward)).value().record;
    return shown(entry);
  };
  readOnTo(100);
  // On a server this waits for every statement that is still reading the table.
  target.query("ALTER TABLE D ADD COLUMN NOTE INTEGER; UPDATE D SET V = 77");
  reader->forget();
  EXPECT_EQ(readOnTo(101 + 1), "102 0 0 AA77");
  EXPECT_EQ(readOnTo(3000), "3000 0 0 AA77");
  // Another statement comes between two pages.
  EXPECT_EQ(shown(reader->at(kDetail, RecordNumber{1}, {})), "1 0 0 AA77");
  EXPECT_EQ(readOnTo(6000), "6000 0 0 AA77");
  base->connection->execute(fmt::format("UPDATE {} SET V = 88", qualified("D")));
  for (unsigned record = 6001; record < 9000; record += 7) ASSERT_TRUE(readOnTo(record).ends_with("AA88")) << record;
}

TEST_P(SqlPasses, ReportABadRowAndCanBeTriedAgain) {
  loadDetail("X2", {"AA"}, 300);
  target.query("UPDATE D SET V = 100 WHERE IMAXSOFT13_SEQ_NO = 250");
  EXPECT_TRUE(passTo(249).starts_with("249 "));
  EXPECT_TRUE(contains(passTo(250), {"SEQ_NO 250", "V does not fit"}));
  target.query("UPDATE D SET IMAXSOFT13_SEQ_NO = 3000000000 WHERE IMAXSOFT13_SEQ_NO = 250");
  EXPECT_TRUE(throws([&] { passTo(300); }, ExitCode::UnreadableInput, {"3000000000", "no record number"}));
  target.query("DELETE FROM D WHERE IMAXSOFT13_SEQ_NO = 3000000000");
  EXPECT_TRUE(passTo(300).starts_with("300 "));
}

TEST_P(SqlPasses, VisitAnyNumberOfColumns) {
  loadDetail("X2", {"AA"}, 100);
  for (const std::size_t width : {1, 127, 128, 1001}) {
    const OrderedScan scan{std::vector<std::string>(width, "IMAXSOFT13_SEQ_NO + 0"), qualified("D"),
                           "IMAXSOFT13_SEQ_NO < $1", "IMAXSOFT13_SEQ_NO DESC", 3};
    std::vector<std::int64_t> records;
    EXPECT_TRUE(base->connection->visit(scan, std::array{Cell::ofInteger(6)},
                                        [&](Row row) { records.push_back(row[width - 1].integer()); }));
    EXPECT_EQ(records, (std::vector<std::int64_t>{5, 4, 2})) << width;
  }
}

}  // namespace
}  // namespace tf::test
