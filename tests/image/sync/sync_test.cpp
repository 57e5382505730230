#include <utility>

#include "core/base/json.h"
#include "core/base/text.h"
#include "support/assertions.h"
#include "support/models/model_builder.h"
#include "support/models/random_database.h"

namespace tf::test {
namespace {

class SyncTest : public EngineTest {
 protected:
  [[nodiscard]] Outcome sync(const FilePath& root, const std::vector<std::string>& options = {}) const {
    std::vector<std::string> arguments{"otsync", root, target.address()};
    arguments.insert(arguments.end(), options.begin(), options.end());
    return runProgram(arguments);
  }
  [[nodiscard]] Outcome compareWith(const FilePath& root) const {
    return runProgram({"otintegrity", "--source", root, "--target", target.address()});
  }
  // Added, changed, deleted and relinked.
  static std::string countsIn(const Outcome& outcome) {
    const Json report = Json::parse(outcome.out, "the report");
    std::vector<std::string> counts;
    for (const char* name : {"added", "changed", "deleted", "relinked"}) counts.push_back(report[name].dump());
    return replaceAll(join(counts, " "), "\n", "");
  }

  [[nodiscard]] std::string storedPlan() const {
    std::string plan;
    for (const TextRow& part :
         target.query("SELECT CONTENT FROM OT_DOCUMENT WHERE DOCUMENT_NAME = 'plan' ORDER BY PART_NO").rows)
      plan += part[0];
    return plan;
  }

  // A manual master and a detail on one path. Both have a key, and then a packed number.
  FilePath shop(const std::string& copy, const Entries& entries, std::string_view keyType = "X2") {
    target.useSchema("shop");
    Model model = ModelBuilder("SHOP")
                      .item("OWNER", keyType)
                      .item("DUE", "P4")
                      .set("OWNERS", SetKind::Manual, {"OWNER", "DUE"})
                      .set("PETS", SetKind::Detail, {"OWNER>OWNERS", "DUE"}, 21)
                      .build();
    model.passwords[UserClass{5}] = Secret("CLERK");
    return writeDatabase(folder / copy, model, entries);
  }
};

using Sync = SyncTest;
INSTANTIATE_TEST_SUITE_P(On, Sync, testing::Values(Engine::Sqlite, Engine::Postgresql),
                         testing::PrintToStringParamName());

std::string due(std::string_view key, int amount) { return std::string(key) + unhex(fmt::format("{:03}C", amount)); }

// By plain SQL, against the generator's own record. A chain's records are told apart from others' by their keys there.
void expectChainsInOrder(const RandomDatabase& database, const TestDatabase& target) {
  for (const SetNumber set : database.model.setNumbers()) {
    const auto& paths = database.sets[indexOf(set)].chains;
    for (std::size_t i = 0; i < paths.size(); ++i) {
      const std::string table = target.text(fmt::format("SELECT TABLE_NAME FROM {}TISET WHERE TISET_NO = {}",
                                                        target.engine() == Engine::Sqlite ? "" : "OT.", set));
      std::map<long, long> placeOf;
      const QueryResult rows =
          target.query(fmt::format("SELECT IMAXSOFT13_SEQ_NO, IMAXSOFT13_PATH_{:02} FROM {}", i + 1, table));
      for (const TextRow& row : rows.rows) placeOf[std::stol(row[0])] = std::stol(row[1]);
      for (const auto& [key, chain] : paths[i]) {
        long last = 0;
        for (const RecordNumber record : chain)
          EXPECT_GT(placeOf[raw(record)], std::exchange(last, placeOf[raw(record)]));
      }
    }
  }
}

TEST_P(Sync, FollowsRandomChangesForwardsAndBack) {
  target.useSchema("random");
  std::string reports;
  for (unsigned seed = 1; seed <= (GetParam() == Engine::Sqlite ? 40U : 12U); ++seed) {
    const RandomDatabase first(folder / fmt::format("{}", seed), seed);
    ASSERT_TRUE(exits(migrate(first.root, {"--replace", "--no-verify"}), 0));
    for (const unsigned rounds : {1, 3, 0}) {
      SCOPED_TRACE(fmt::format("seed {}, {} rounds", seed, rounds));
      const RandomDatabase newer(folder / fmt::format("{}.{}", seed, rounds), seed, false, rounds);
      // Going back may reach a set that had never been used. Without a label, that looks like a zeroed file.
      const Outcome synced = rounds == 0 && !newer.form.labelled
                                 ? sync(newer.root, {"--json", "--jobs=2", "--allow-deletions"})
                                 : sync(newer.root, {"--json", "--jobs=2"});
      ASSERT_TRUE(exits(synced, 0));
      reports += Json::parse(synced.out, "the report").dump(Json::Layout::CompactAscii);
      ASSERT_TRUE(exits(compareWith(newer.root), 0));
      if (rounds == 3) expectChainsInOrder(newer, target);
    }
    EXPECT_EQ(countsIn(sync(first.root, {"--json", "--dry-run"})), "0 0 0 0");
    if (GetParam() == Engine::Sqlite) {
      ASSERT_EQ(target.text("PRAGMA integrity_check"), "ok");
    }
  }
  EXPECT_TRUE(contains(reports, {R"("change":"nullable")", R"("relinked":1)"}));
  // Few seeds change a key's type, and which they are depends on the compiler.
  EXPECT_TRUE(GetParam() != Engine::Sqlite || contains(reports, {R"("change":"type")"}));
}

TEST_P(Sync, WritesOnlyWhatDiffersAndRecordsTheRun) {
  ASSERT_TRUE(exits(migrate(shop("old", {{due("AA", 1), due("BB", 2), due("CC", 3)},
                                         {due("AA", 10), due("BB", 20), due("AA", 30), due("AA", 40), due("BB", 50)}})),
                    0));
  const FilePath newer = shop("new", {{due("AA", 1), due("BB", 9), due("DD", 4)},
                                      {due("DD", 10), due("BB", 20), due("AA", 31), due("AA", 40)}});
  const std::string pets = "SELECT OWNER, DUE, IMAXSOFT13_PATH_01 FROM PETS ORDER BY IMAXSOFT13_SEQ_NO";
  const std::string before = target.text(pets);
  EXPECT_EQ(countsIn(sync(newer, {"--dry-run", "--json"})), "1 3 2 0");
  EXPECT_EQ(target.text(pets), before);
  EXPECT_EQ(target.text("SELECT * FROM DOOR_SYNC"), "-|0|");

  const Outcome synced = sync(newer);
  EXPECT_TRUE(exits(synced, 0));
  EXPECT_TRUE(contains(synced.out, {"SHOP is up to date after 6 changes, in run 1."}));
  // AA's chain has lost its first entry, and the others keep their places.
  EXPECT_EQ(target.text(pets), "DD|10|1 BB|20|1 AA|31|2 AA|40|3");
  EXPECT_EQ(target.text("SELECT IMAXSOFT13_SEQ_NO FROM OWNERS WHERE OWNER = 'DD'"), "4");
  EXPECT_EQ(countsIn(sync(newer, {"--json"})), "0 0 0 0");
  EXPECT_EQ(target.text("SELECT DBNAME, LOGRECNUM, length(LOGFILENAME) FROM DOOR_SYNC"), "SHOP|2|30");
  EXPECT_TRUE(exits(compareWith(newer), 0));
  if (GetParam() == Engine::Sqlite) {
    EXPECT_EQ(target.text("PRAGMA journal_mode"), "delete");
  }

  target.query("INSERT INTO OWNERS (OWNER) VALUES ('EE'); INSERT INTO PETS (OWNER, DUE) VALUES ('AA', 60)");
  EXPECT_EQ(target.text("SELECT IMAXSOFT13_SEQ_NO FROM OWNERS WHERE OWNER = 'EE'"), "5");
  EXPECT_EQ(target.text("SELECT DUE FROM PETS WHERE OWNER = 'AA' ORDER BY IMAXSOFT13_PATH_01"), "31 40 60");
}

TEST_P(Sync, RefusesATargetThatWasWrittenToUnlessForced) {
  const FilePath root = fixtureRoot("music");
  ASSERT_TRUE(exits(migrate(root), 0));
  for (const auto& [table, statement] : std::vector<std::pair<std::string, std::string>>{
           {"COMPOSERS", "INSERT INTO COMPOSERS (COMPOSERNAME) VALUES ('Ravel')"},
           {"SELECTIONS", "UPDATE SELECTIONS SET TIMING = '9:99' WHERE IMAXSOFT13_SEQ_NO = 1"},
           {"SELECTIONS", "UPDATE SELECTIONS SET IMAXSOFT13_PATH_03 = 100 - IMAXSOFT13_PATH_03"},
           {"LOG", "DELETE FROM LOG WHERE IMAXSOFT13_SEQ_NO = 1"}}) {
    SCOPED_TRACE(statement);
    target.query(statement);
    const std::string written = target.text("SELECT * FROM " + table + " ORDER BY IMAXSOFT13_SEQ_NO");
    EXPECT_TRUE(exits(sync(root), 2, {table + " has been written to since the last load; --force"}));
    EXPECT_TRUE(exits(sync(root, {"--dry-run"}), 2));
    EXPECT_EQ(target.text("SELECT * FROM " + table + " ORDER BY IMAXSOFT13_SEQ_NO"), written);
    EXPECT_TRUE(exits(sync(root, {"--force"}), 0, {"warning", table}));
    EXPECT_TRUE(exits(compareWith(root), 0));
  }
  EXPECT_TRUE(exits(sync(root, {"--strict"}), 0));
}

TEST_P(Sync, ACatalogWithoutDigestsNeedsForceOnce) {
  ASSERT_TRUE(exits(migrate(shop("old", {{due("AA", 1)}, {}})), 0));
  const std::string plan = replaceAll(storedPlan(), "content_digest", "unknown_member");
  target.query("DELETE FROM OT_DOCUMENT WHERE DOCUMENT_NAME = 'plan'");
  for (std::size_t at = 0; at < plan.size(); at += 1000)
    target.query(fmt::format("INSERT INTO OT_DOCUMENT VALUES ('plan', {}, '{}')", at + 1, plan.substr(at, 1000)));
  const FilePath newer = shop("new", {{due("AA", 2)}, {}});
  EXPECT_TRUE(exits(sync(newer), 2, {"cannot tell whether OWNERS has been written to"}));
  EXPECT_TRUE(exits(sync(newer, {"--force"}), 0));
  EXPECT_TRUE(exits(sync(shop("newest", {{due("AA", 3)}, {}}), {"--strict"}), 0));
}

TEST_P(Sync, RefusesAnotherStructureOrDatabase) {
  EXPECT_TRUE(exits(sync(fixtureRoot("music")), 3));
  ASSERT_TRUE(exits(migrate(shop("old", {{due("AA", 1)}, {}})), 0));
  EXPECT_TRUE(exits(sync(shop("wider", {{due("AAAA", 1)}, {}}, "X4")), 2, {"items, sets and paths", "tichg"}));
  EXPECT_TRUE(exits(sync(fixtureRoot("music")), 2, {"holds no migration of MUSIC"}));
  EXPECT_EQ(target.text("SELECT OWNER FROM OWNERS"), "AA");
}

TEST_P(Sync, NewDirtWidensColumnsAndKeepsItsBytesAndTheRoles) {
  ASSERT_TRUE(exits(migrate(shop("old", {{due("01", 1)}, {due("01", 10)}}, "Z2"), {"--security"}), 0));
  const FilePath newer =
      shop("new", {{due("01", 1), "0A  "}, {due("01", 10), "0A" + unhex("012F"), due("0A", 30)}}, "Z2");
  EXPECT_TRUE(
      contains(sync(newer, {"--dry-run"}).out, {"OWNERS.DUE would become nullable", "PETS.OWNER would become"}));
  EXPECT_TRUE(exits(sync(newer), 0, {"the column is the stored text"}));
  EXPECT_EQ(target.text("SELECT OWNER, DUE FROM OWNERS ORDER BY 1"), "01|1 0A|<null>");
  EXPECT_EQ(target.text("SELECT TABLE_NAME, SEQ_NO, STORED_BYTES FROM OT_KEPT"), "PETS|2|012F");
  EXPECT_TRUE(exits(compareWith(newer), 0));
  EXPECT_TRUE(exits(sync(shop("clean", {{due("01", 1)}, {due("01", 10), due("01", 12)}}, "Z2")), 0));
  EXPECT_EQ(target.text("SELECT count(*) FROM OT_KEPT"), "0");
}

TEST_P(Sync, AKeyInOtherBytesKeepsItsRow) {
  ASSERT_TRUE(exits(migrate(shop("old", {{due("01", 1)}, {due("01", 10)}}, "Z2")), 0));
  const FilePath newer = shop("new", {{due("0A", 1)}, {due("0A", 10)}}, "Z2");
  EXPECT_EQ(countsIn(sync(newer, {"--json"})), "0 2 0 0");
  EXPECT_EQ(exportRaw("OWNERS").out, due("0A", 1));
  EXPECT_TRUE(exits(compareWith(newer), 0));
}

TEST_P(Sync, ANewKeyThatIsAnOldOddOneInUsualBytesGetsARowOfItsOwn) {
  const std::vector<std::string> old{due("02", 2), due("03", 3), due("0A", 1)};
  ASSERT_TRUE(exits(migrate(shop("old", {old, {due("0A", 10)}}, "Z2")), 0));
  ASSERT_EQ(target.text("SELECT TABLE_NAME FROM OT_KEPT WHERE TABLE_NAME = 'OWNERS'"), "OWNERS");
  const FilePath newer = shop("new", {{old[0], old[1], old[2], due("01", 4)}, {due("0A", 10), due("01", 20)}}, "Z2");
  EXPECT_TRUE(exits(sync(newer), 0, {"the column is the stored text"}));
  EXPECT_EQ(target.text("SELECT OWNER, DUE FROM PETS ORDER BY 2"), "0A|10 01|20");
  EXPECT_TRUE(exits(compareWith(newer), 0));
}

TEST_P(Sync, ARowThatIsEditedAndRelinkedCountsOnce) {
  target.useSchema("test");
  const Model model = ModelBuilder()
                          .item("KIND", "X2")
                          .item("RANK", "X2")
                          .item("DUE", "P4")
                          .set("KINDS", SetKind::Automatic, {"KIND"})
                          .set("LINES", SetKind::Detail, {"KIND>KINDS>RANK", "RANK", "DUE"}, 21)
                          .build();
  std::vector<std::string> lines{due("aa01", 1), due("aa02", 2), due("aa03", 3)};
  ASSERT_TRUE(exits(migrate(writeDatabase(folder / "old", model, {{}, lines})), 0));
  lines[0] = "aa09" + unhex("001F");
  const FilePath newer = writeDatabase(folder / "new", model, {{}, lines});
  const Outcome synced = sync(newer, {"--json", "--jobs=2"});
  EXPECT_EQ(countsIn(synced), "0 1 0 0");
  EXPECT_TRUE(contains(synced.out, {"1 value "}));
  EXPECT_EQ(target.text("SELECT DUE FROM LINES ORDER BY IMAXSOFT13_PATH_01"), "2 3 1");
  EXPECT_EQ(target.text("SELECT TABLE_NAME, SEQ_NO, STORED_BYTES FROM OT_KEPT"), "LINES|1|001F");
  EXPECT_TRUE(exits(compareWith(newer), 0));
}

TEST_P(Sync, RecordsTheDigestThatALoadGivesTheSameSource) {
  const FilePath newer = shop("new", {{due("AA", 1)}, {due("AA", 10), due("AA", 20)}});
  const std::string recorded = "SELECT substr(LOGFILENAME, 15) FROM DOOR_SYNC";
  ASSERT_TRUE(exits(migrate(newer), 0));
  const std::string loaded = Json::parse(storedPlan(), "the plan")["source_digest"].text();
  ASSERT_TRUE(exits(sync(shop("old", {{due("AA", 1)}, {due("AA", 10), due("AA", 21)}})), 0));
  EXPECT_NE(target.text(recorded), loaded);
  ASSERT_TRUE(exits(sync(newer), 0));
  EXPECT_EQ(target.text(recorded), loaded);
}

TEST_P(Sync, DamageComesAndGoesWithNothingLost) {
  target.useSchema("shop");
  const PetShop sound(folder / "sound");
  const PetShop damaged(folder / "damaged");
  // BB's pets lose their master, and AA is there twice.
  damaged.patchOwner("BB", 22, "4141");
  ASSERT_TRUE(exits(migrate(sound.root), 0));
  EXPECT_TRUE(exits(sync(damaged.root, {"--allow-deletions"}), 1, {"repeats"}));
  EXPECT_EQ(
      target.text("SELECT (SELECT count(*) FROM PETS), (SELECT count(*) FROM OWNERS), STORED_BYTES FROM OT_REJECT"),
      "5|2|4141");
  EXPECT_TRUE(lacks(compareWith(damaged.root).err, {"the target", "OT_REJECT"}));
  damaged.patchPet(1, 8, "5A5A");
  EXPECT_TRUE(exits(sync(damaged.root), 1));
  EXPECT_EQ(target.text("SELECT OWNER FROM PETS WHERE IMAXSOFT13_SEQ_NO = 1"), "ZZ");
  EXPECT_TRUE(exits(sync(sound.root), 0));
  EXPECT_TRUE(exits(compareWith(sound.root), 0));
  EXPECT_EQ(target.text("SELECT count(*) FROM OT_REJECT"), "0");
}

TEST_P(Sync, FollowsTheStoredRulesAndWarnsOfNewPasswords) {
  const FilePath depot = fixtureRoot("depot");
  target.useSchema("depot_data_acct");
  ASSERT_TRUE(exits(migrate(depot, {"--rules", depot.parent_path() / "rules.toml", "--name", "DEPOT.DATA.ACCT"}), 0));
  const std::string notes = target.text("SELECT * FROM NOTES_TEXT ORDER BY 1");
  target.query("DELETE FROM NOTES; DELETE FROM OT_PASSWORD WHERE CLASS_NO = (SELECT min(CLASS_NO) FROM OT_PASSWORD)");
  EXPECT_TRUE(exits(sync(depot, {"--force"}), 0, {"passwords or class lists have changed"}));
  EXPECT_EQ(target.text("SELECT * FROM NOTES_TEXT ORDER BY 1"), notes);
  EXPECT_TRUE(exits(compareWith(depot), 0));
}

TEST_P(Sync, ALargeSetIsComparedInPieces) {
  target.useSchema("test");
  const Model model = ModelBuilder()
                          .item("KIND", "X2")
                          .item("BODY", "4X250")
                          .set("KINDS", SetKind::Automatic, {"KIND"})
                          .set("PAGES", SetKind::Detail, {"KIND>KINDS", "BODY"}, 6000, 2)
                          .build();
  std::vector<std::string> pages(5000);
  for (std::size_t i = 0; i < pages.size(); ++i) pages[i] = fmt::format("{:02}{:1000}", i % 7, i);
  ASSERT_TRUE(exits(migrate(writeDatabase(folder / "old", model, {{}, pages})), 0));
  for (std::size_t i = 0; i < pages.size(); i += 100) pages[i].back() = 'x';
  pages.resize(4950);
  const FilePath newer = writeDatabase(folder / "new", model, {{}, pages});
  EXPECT_EQ(countsIn(sync(newer, {"--json", "--jobs=3"})), "0 50 50 0");
  EXPECT_TRUE(exits(compareWith(newer), 0));
}

}  // namespace
}  // namespace tf::test
