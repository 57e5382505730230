#include <set>

#include "core/base/text.h"
#include "support/assertions.h"
#include "support/models/model_builder.h"
#include "support/models/random_database.h"

namespace tf::test {
namespace {

ON_BOTH_ENGINES(NothingIsLost);

std::multiset<std::string> entriesIn(const std::string& raw, std::size_t entryBytes) {
  std::multiset<std::string> entries;
  for (std::size_t at = 0; at < raw.size(); at += entryBytes) entries.insert(raw.substr(at, entryBytes));
  return entries;
}

void expectSameEntries(const RandomDatabase& database, SetNumber set, const std::string& exported) {
  const RandomDatabase::StoredSet& stored = database.sets[indexOf(set)];
  std::string expected;
  for (const auto& [record, entry] : stored.detailEntries) expected += entry;
  for (const auto& [key, entry] : stored.masterEntries) expected += entry;
  const std::size_t entryBytes = database.model.entryBytes(database.model.set(set));
  EXPECT_TRUE(database.model.set(set).isMaster() ? entriesIn(exported, entryBytes) == entriesIn(expected, entryBytes)
                                                 : exported == expected);
}

void expectSameChains(const RandomDatabase& database, SetNumber set, const TestDatabase& target) {
  const std::string table = target.text(fmt::format("SELECT TABLE_NAME FROM {}TISET WHERE TISET_NO = {}",
                                                    target.engine() == Engine::Sqlite ? "" : "OT.", set));
  for (std::size_t i = 0; i < database.model.set(set).paths.size(); ++i) {
    std::vector<std::string> expected;
    for (const auto& [record, entry] : database.sets[indexOf(set)].detailEntries) {
      expected.push_back(fmt::format("{}|{}", record, database.placeOf(set, numberAt<PathNumber>(i), record)));
    }
    EXPECT_EQ(
        target.text(fmt::format("SELECT IMAXSOFT13_SEQ_NO, IMAXSOFT13_PATH_{:02} FROM {} ORDER BY 1", i + 1, table)),
        join(expected, " "));
  }
}

TEST_P(NothingIsLost, FromRandomSchemasFormsAndDirt) {
  target.useSchema("random");
  for (unsigned seed = 1; seed <= 40; ++seed) {
    SCOPED_TRACE(fmt::format("seed {}", seed));
    const bool tooWide = seed % 10 == 0;
    const RandomDatabase database(folder / "source", seed, tooWide);
    const Outcome outcome = migrate(database.root, {"--replace"});
    ASSERT_TRUE(exits(outcome, 0));
    EXPECT_EQ(outcome.err.find("too wide") != std::string::npos, tooWide);
    remove_all(folder / "source");
    for (const SetNumber set : database.model.setNumbers()) {
      expectSameEntries(database, set, exportRaw(database.model.set(set).name).out);
      expectSameChains(database, set, target);
    }
  }
}

TEST_P(NothingIsLost, AColumnThatIsAlikeThroughoutCostsNoSideRows) {
  target.useSchema("test");
  const Model model = ModelBuilder()
                          .item("BLANK", "P4")
                          .item("PLAIN", "P4")
                          .item("LED", "Z4")
                          .item("PADDED", "X2")
                          .set("D", SetKind::Detail, {"BLANK", "PLAIN", "LED", "PADDED"})
                          .build();
  const std::vector<std::string> entries{unhex("2020001F202020314100"), unhex("2020012D202031324200")};
  ASSERT_TRUE(exits(migrate(writeDatabase(folder.path(), model, {entries}), {"--strict"}), 0));
  EXPECT_EQ(target.text("SELECT * FROM D ORDER BY IMAXSOFT13_SEQ_NO"), "<null>|1|1|A|1 <null>|-12|12|B|2");
  EXPECT_EQ(target.text("SELECT count(*) FROM OT_KEPT"), "0");
  EXPECT_EQ(exportRaw("D").out, entries[0] + entries[1]);
}

TEST_P(NothingIsLost, ALoneCorruptValueIsKeptAndNotPutInThePlan) {
  target.useSchema("test");
  const Model model = ModelBuilder().item("PAY", "P8").set("D", SetKind::Detail, {"PAY"}).build();
  ASSERT_TRUE(exits(migrate(writeDatabase(folder.path(), model, {{unhex("0098765A")}})), 0));
  EXPECT_EQ(target.text("SELECT STORED_BYTES FROM OT_KEPT"), "0098765A");
  EXPECT_TRUE(lacks(target.text("SELECT CONTENT FROM OT_DOCUMENT"), {"98765"}));
}

TEST_P(NothingIsLost, ManyKeptValuesTravelBesideTheirRows) {
  target.useSchema("test");
  const Model model =
      ModelBuilder().item("A", "X40").item("B", "P4").set("D", SetKind::Detail, {"A", "B"}, 30000, 50).build();
  std::vector<std::string> entries(30000);
  for (std::size_t i = 0; i < entries.size(); ++i) {
    entries[i] = fmt::format("{}{:<38}{}{}", '\0', i, static_cast<char>(i % 256), unhex(i % 2 == 0 ? "ABCD" : "ABCE"));
  }
  ASSERT_TRUE(exits(migrate(writeDatabase(folder.path(), model, {entries})), 0,
                    {"30000 values of A", "or a rule for it, may be wrong"}));
  EXPECT_EQ(target.text("SELECT COLUMN_NAME, count(*) FROM OT_KEPT GROUP BY 1 ORDER BY 1"), "A|30000 B|15000");
  EXPECT_TRUE(exportRaw("D").out == join(entries, ""));
}

TEST_P(NothingIsLost, FromARowThatRoman8SwellsPastAPage) {
  ModelBuilder builder;
  std::vector<std::string> fields;
  for (int i = 0; i < 6; ++i) builder.item(fields.emplace_back(fmt::format("A{}", i)), "255X2");
  const std::string entry(std::size_t{6} * 255 * 2, '\xF6');
  ASSERT_TRUE(exits(
      migrate(writeDatabase(folder.path(), builder.set("D", SetKind::Detail, fields, 1, 1).build(), {{entry}})), 0));
  EXPECT_EQ(exportRaw("D").out, entry);
}

TEST_P(NothingIsLost, ARepeatedMasterKeyIsKeptWhole) {
  target.useSchema("shop");
  const PetShop shop(folder.path());
  const RecordNumber later = std::max(shop.ownerRecord("AA"), shop.ownerRecord("CC"));
  shop.patchOwner("CC", 22, "4141");
  EXPECT_TRUE(exits(migrate(shop.root), 1, {fmt::format("OWNERS record {}: its key 'AA' repeats", later)}));
  EXPECT_EQ(target.text("SELECT count(*), max(IMAXSOFT13_SEQ_NO) FROM OWNERS"), "2|2");
  EXPECT_EQ(target.text("SELECT TABLE_NAME, RECORD_NO, STORED_BYTES FROM OT_REJECT"),
            fmt::format("OWNERS|{}|4141", later));
  EXPECT_EQ(entriesIn(exportRaw("OWNERS").out, 2), (std::multiset<std::string>{"AA", "AA", "BB"}));
  EXPECT_EQ(exportRaw("OWNERS").out, runProgram({"otexport", shop.root, "--set", "1", "--format", "raw"}).out);
}

TEST_P(NothingIsLost, KeptBytesApplyOnlyWhileTheValueStands) {
  target.useSchema("depot");
  ASSERT_TRUE(exits(migrate(fixtureRoot("depot")), 0));
  // QTY follows 24 bytes of keys in an entry of 88. Records 3, 5 and 6 have 000007, 12X45{ and 00000}.
  const auto quantities = [this] {
    const std::string raw = exportRaw("ORDER").out;
    return raw.substr(2 * 88 + 24, 6) + raw.substr(4 * 88 + 24, 6) + raw.substr(5 * 88 + 24, 6);
  };
  target.query("UPDATE ORDER_IMS SET BALANCE = 1");
  EXPECT_EQ(quantities(), "00000712X45{00000}");
  target.query("UPDATE ORDER_IMS SET QTY = CASE IMAXSOFT13_SEQ_NO WHEN 3 THEN 8 WHEN 5 THEN 0 END");
  EXPECT_EQ(quantities(), "00000H00000{      ");
  target.query("UPDATE ORDER_IMS SET QTY = 1234567 WHERE IMAXSOFT13_SEQ_NO = 2");
  EXPECT_TRUE(exits(runProgram({"otexport", target.address(), "--set", "ORDER", "--format", "raw"}, folder.path()), 1,
                    {"SEQ_NO 2, column QTY: 1234567 does not fit"}));
}

TEST_P(NothingIsLost, RandomDamageCostsOrderButNeverAnEntry) {
  Dice dice(11);
  for (int trial = 0; trial < 25; ++trial) {
    SCOPED_TRACE(trial);
    remove_all(folder / "music");
    const FilePath root = folder.copyFixture("music");
    const FilePath damaged = fmt::format("{}0{}", root.string(), dice.roll(1, 5));
    for (int i = 0; i < 60; ++i) patchFile(damaged, dice.roll(256, 1279), fmt::format("{:02X}", dice.roll(0, 255)));
    const Outcome outcome = migrate(root, {"--replace"});
    ASSERT_TRUE(contains(outcome.out, {"MUSIC verified"})) << outcome;
    const std::string set = damaged.string().substr(root.string().size());
    EXPECT_EQ(exportRaw(set).out, runProgram({"otexport", root, "--set", set, "--format", "raw"}).out);
  }
}

}  // namespace
}  // namespace tf::test
