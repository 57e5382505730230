// Keys, kept bytes and rights, and tables that plain SQL has changed or that lack something.
#include "core/target/logon.h"
#include "sql_reader_support.h"

namespace tf::test {
namespace {

READS_ON_BOTH_ENGINES(SqlReadValues);

constexpr SetNumber kKeyMaster{1};
constexpr SetNumber kKeyDetail{2};
constexpr PathNumber kKeyPath{1};

// An automatic master M, and a detail D of the key K and a number V.
Model keyedModel(std::string_view keyType) {
  return ModelBuilder()
      .item("K", keyType)
      .item("V", "Z2")
      .set("M", SetKind::Automatic, {"K"})
      .set("D", SetKind::Detail, {"K>M", "V"})
      .build();
}

std::string listedKeys(EntryReader& reader, const KeyRange& range) {
  std::vector<std::string> keys;
  for (const ByteBuffer& key : reader.keysIn(kKeyMaster, range)) keys.emplace_back(asText(key));
  return join(keys, "|");
}

KeyRange::Bound boundAt(std::string_view key, bool inclusive = true) { return {copyOf(asBytes(key)), inclusive}; }

TEST_P(SqlReadValues, AnotherSpellingOfAKeyIsAnotherKey) {
  load(writeDatabase(folder / "a", keyedModel("Z2"), {{}, {"1201", "1302", "1D03"}}));
  // Once a chain has been read, the next is fetched with its head.
  for (int pass = 0; pass < 2; ++pass) {
    for (const char* absent : {"1B", "14", "  ", "??"}) {
      EXPECT_FALSE(reader->byKey(kKeyMaster, asBytes(absent))) << absent;
      EXPECT_EQ(shown(reader->chain(kKeyDetail, kKeyPath, asBytes(absent))), "none") << absent;
      EXPECT_EQ(shown(reader->chain(kKeyDetail, kKeyPath, asBytes("1D"))), "1 3 3");
      if (pass == 1) reader->onChain(kKeyDetail, RecordNumber{3}, kKeyPath, Direction::Forward);
    }
  }
}

TEST_P(SqlReadValues, NumbersThatFellBackToTextAreListedByValue) {
  load(writeDatabase(folder / "a", keyedModel("Z2"), {{}, {"1201", "1B02", "1K03", "0J04", "0505"}}));
  EXPECT_EQ(shown(reader->chain(kKeyDetail, kKeyPath, asBytes("1B"))), "1 2 2");
  EXPECT_EQ(listedKeys(*reader, {}), "1K|0J|05|12|1B");
  EXPECT_EQ(listedKeys(*reader, {boundAt("0J"), boundAt("12", false)}), "0J|05");
}

// In Roman-8, C5 is e acute and C8 a grave; in Unicode, they are the other way round.
TEST_P(SqlReadValues, TextKeysAreListedInTheOrderOfTheirBytes) {
  load(writeDatabase(folder / "a", keyedModel("X2"),
                     {{},
                      // NOLINTNEXTLINE(bugprone-suspicious-missing-comma): one value.
                      {"A\xC8"
                       "01",
                       "A\xC5"
                       "02",
                       "A 03", "A\t04", "B 05", "AZ06"}}));
  EXPECT_EQ(listedKeys(*reader, {.prefix = copyOf(asBytes("A"))}), "A\t|A |AZ|A\xC5|A\xC8");
  EXPECT_EQ(listedKeys(*reader, {.prefix = copyOf(asBytes("A "))}), "A ");
  EXPECT_EQ(listedKeys(*reader, {.high = boundAt("A ")}), "A\t|A ");
  EXPECT_EQ(listedKeys(*reader, {.low = boundAt("A\xC5", false)}), "A\xC8|B ");
}

TEST_P(SqlReadValues, AValueThatNoLongerFitsMarksOnlyItsOwnEntry) {
  load(writeDatabase(folder / "a", keyedModel("X2"), {{}, std::vector<std::string>(6, "AA01")}));
  target.query("UPDATE D SET V = 100 WHERE IMAXSOFT13_SEQ_NO = 5");
  const auto after = [&](unsigned record) {
    return shown(reader->serial(kKeyDetail, RecordNumber{record}, {}, Direction::Forward));
  };
  for (unsigned record = 0; record < 4; ++record) EXPECT_EQ(after(record), fmt::format("{} 0 0 AA01", record + 1));
  EXPECT_TRUE(contains(after(4), {"D, row with IMAXSOFT13_SEQ_NO 5", "V does not fit"}));
  EXPECT_EQ(after(5), "6 0 0 AA01");
}

TEST_P(SqlReadValues, KeptBytesThatComeLaterApplyWhileTheirValueStays) {
  load(writeDatabase(folder / "a", keyedModel("X2"), {{}, {"AA01"}}));
  const auto first = [&] { return shown(reader->at(kKeyDetail, RecordNumber{1}, kKeyPath)); };
  EXPECT_EQ(first(), "1 0 0 AA01");
  target.query(fmt::format("INSERT INTO OT_KEPT VALUES ('D', 1, 'V', 'sign style', 0, {})",
                           base->target->dialect().literal(Cell::ofBinary(asBytes("0A")))));
  EXPECT_EQ(first(), "1 0 0 AA0A");
  target.query("UPDATE D SET V = 2");
  EXPECT_EQ(first(), "1 0 0 AA02");
}

TEST_P(SqlReadValues, PlacesMayHaveGapsAndBeZeroOrNegative) {
  load(writeDatabase(folder / "a", keyedModel("X2"), {{}, std::vector<std::string>(5, "AA01")}));
  target.query("UPDATE D SET IMAXSOFT13_PATH_01 = 30 - 10 * IMAXSOFT13_SEQ_NO");
  EXPECT_EQ(shown(reader->chain(kKeyDetail, kKeyPath, asBytes("AA"))), "5 5 1");
  for (unsigned record = 5; record > 0; --record) {
    EXPECT_EQ(shown(reader->onChain(kKeyDetail, RecordNumber{record}, kKeyPath, Direction::Forward)),
              fmt::format("{} {} {} AA01", record, (record + 1) % 6, record - 1));
  }
}

TEST_P(SqlReadValues, WithoutPlacesOrAnAutomaticMasterTheDetailsAnswer) {
  load(writeDatabase(folder / "a", keyedModel("X2"), {{}, {"BB01", "AA02", "BB03"}}));
  std::vector<Table>& tables = base->catalog.plan.tables;
  tables.erase(tables.begin());
  tables[0].links[0].placeColumn.reset();
  reader = makeSqlReader(*base);
  EXPECT_EQ(shown(reader->chain(kKeyDetail, kKeyPath, asBytes("BB"))), "2 1 3");
  EXPECT_EQ(shown(reader->chain(kKeyDetail, kKeyPath, asBytes("CC"))), "none");
  EXPECT_EQ(shown(reader->onChain(kKeyDetail, RecordNumber{3}, kKeyPath, Direction::Backward)), "3 1 0 BB03");
  EXPECT_EQ(shown(reader->byKey(kKeyMaster, asBytes("BB"))), "2 0 0 BB");
  EXPECT_EQ(shown(reader->serial(kKeyMaster, RecordNumber{2}, {}, Direction::Backward)), "1 0 0 AA");
  EXPECT_EQ(listedKeys(*reader, {}), "AA|BB");
}

using SqlReadsByRole = SqlReaderTest;
INSTANTIATE_TEST_SUITE_P(On, SqlReadsByRole, testing::Values(Engine::Postgresql), testing::PrintToStringParamName());

TEST_P(SqlReadsByRole, GiveZerosForHiddenItemsAndKeptBytesForTheRest) {
  Model model =
      ModelBuilder("HIDING").item("OPEN", "Z2").item("SHUT", "Z2").set("D", SetKind::Detail, {"OPEN", "SHUT"}).build();
  model.passwords.emplace(UserClass{10}, Secret("CLERK"));
  model.items[1].access.read = with(ClassList::Nobody, UserClass{20});
  load(writeDatabase(folder / "a", model, {{"0101", "0202", "0C0C"}}), {"--security"});
  std::string address = target.address();
  addUrlSetting(address, "user", "hiding_10");
  addUrlSetting(address, "password", "CLERK");
  openAt(address, "CLERK");
  EXPECT_EQ(shown(reader->at(SetNumber{1}, RecordNumber{3}, {})), "3 0 0 0C" + unhex("0000"));
}

}  // namespace
}  // namespace tf::test
