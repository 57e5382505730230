#include "core/transfer/content_digest.h"
#include "housekeeping_test.h"
#include "image/catalog/stored_catalog.h"
#include "support/models/model_builder.h"
#include "support/models/random_database.h"

namespace tf::test {
namespace {

class CleanTest : public HousekeepingTest {
 protected:
  // CODES is automatic. TRIPS has two paths to it and NOTES one, and each key is used by one path alone. The key 12 has
  // another sign than the others, and so has kept bytes. No trip has the owner BB.
  void SetUp() override {
    const Model model = ModelBuilder("FLEET")
                            .item("OWNER", "X2")
                            .item("CODE", "P4")
                            .item("GOAL", "P4")
                            .set("OWNERS", SetKind::Manual, {"OWNER"})
                            .set("CODES", SetKind::Automatic, {"CODE"})
                            .set("TRIPS", SetKind::Detail, {"OWNER>OWNERS", "CODE>CODES", "GOAL>CODES"}, 21)
                            .set("NOTES", SetKind::Detail, {"CODE>CODES"}, 21)
                            .build();
    const Words trips{"AA" + unhex("010C011C"), "AA" + unhex("012F013C")};
    loadRoot(writeDatabase(folder / "fleet", model, {{"AA", "BB"}, {}, trips, {unhex("014C")}}));
  }

  [[nodiscard]] Outcome clean(const Words& options = {}) const {
    return step(Words{"otclean", "--target", target.address()} + options);
  }
  [[nodiscard]] std::string codes() const { return target.text("SELECT CODE FROM CODES ORDER BY 1"); }
  [[nodiscard]] bool digestOfCodesMatches() const {
    const std::unique_ptr<Target> place = makeTarget(target.address());
    const std::unique_ptr<Connection> connection = place->connect(Intent::Read);
    const Transaction snapshot(*connection, Intent::Read);
    const StoredCatalog catalog = readCatalog(*place, *connection, schemaOf(original));
    const Table& table = catalog.plan.tables.at(1);
    return table.contentDigest == contentDigestOf({*connection, place->dialect(), catalog.schema, table});
  }
};

using Clean = CleanTest;
INSTANTIATE_TEST_SUITE_P(On, Clean, testing::Values(Engine::Sqlite, Engine::Postgresql),
                         testing::PrintToStringParamName());
using CleanOnServer = CleanTest;
INSTANTIATE_TEST_SUITE_P(On, CleanOnServer, testing::Values(Engine::Postgresql), testing::PrintToStringParamName());
HOUSEKEEPING_ON(CleanOfAnyDatabase, Engine::Sqlite, Engine::Postgresql);

TEST_P(Clean, DeletesOnlyWhatNoPathUsesWithItsKeptBytes) {
  EXPECT_TRUE(contains(clean().out, {"Deleted 0 entries."}));
  EXPECT_EQ(codes(), "10 11 12 13 14");
  const std::string kept = "SELECT count(*) FROM OT_KEPT WHERE TABLE_NAME = 'CODES'";
  ASSERT_EQ(target.text(kept), "1");
  const std::string record = target.text("SELECT IMAXSOFT13_SEQ_NO FROM CODES WHERE CODE = 12");
  ASSERT_TRUE(exits(step({"otsetchecksum", "--target", target.address(), "-t", "old.ti"}), 0));
  target.query("DELETE FROM TRIPS WHERE CODE = 12");

  const Outcome outcome = clean({"-d" + original, "-r", "1", "--json"});
  ASSERT_TRUE(exits(outcome, 0));
  const Json set = reportOf(outcome)["sets"].elements().at(0);
  EXPECT_EQ(set["set"].text(), "CODES");
  EXPECT_EQ(set["entries"].integer<int>(), 5);
  EXPECT_EQ(reportOf(outcome)["deleted"].integer<int>(), 2);
  EXPECT_EQ(codes(), "10 11 14");
  EXPECT_EQ(target.text(kept), "0");
  EXPECT_EQ(target.text("SELECT OWNER FROM OWNERS ORDER BY 1"), "AA BB");
  EXPECT_TRUE(exits(check(original, {"--strict", "-t", "old.ti"}), 0));
  EXPECT_TRUE(contains(readFile(work / "otCLEAN.log"),
                       {"Deleted 0 entries.", "Cleaning " + original, "CODES record " + record + ": 12\n", ": 13\n",
                        "CODES: 2 of 5 entries unused", "Deleted 2 entries."}));
}

TEST_P(Clean, ASwallowedDeletionIsNotReportedAsDone) {
  target.query("DELETE FROM TRIPS WHERE CODE = 12");
  target.query(onServer() ? "CREATE RULE mine AS ON DELETE TO CODES DO INSTEAD NOTHING"
                          : "CREATE TRIGGER mine BEFORE DELETE ON CODES BEGIN SELECT RAISE(IGNORE); END");
  EXPECT_TRUE(exits(clean(), 4, {"CODES still has rows"}));
  EXPECT_EQ(target.text("SELECT count(*) FROM OT_KEPT WHERE TABLE_NAME = 'CODES'"), "1");
}

TEST_P(Clean, ADryRunOnlyReportsAndLogs) {
  target.query("DELETE FROM NOTES");
  const std::string file = onServer() ? "" : readFile(target.address());
  EXPECT_TRUE(contains(clean({"--dry-run", "-ologs/dry.log"}).out, {"Would delete 1 entry."}));
  EXPECT_TRUE(contains(readFile(work / "logs/dry.log"), {"Dry run", ": 14\n", "Would delete 1 entry."}));
  EXPECT_EQ(codes(), "10 11 12 13 14");
  EXPECT_TRUE(onServer() || readFile(target.address()) == file);
}

TEST_P(Clean, LeavesADigestMatchingExactlyIfItDid) {
  target.query("DELETE FROM TRIPS WHERE CODE = 12");
  ASSERT_TRUE(digestOfCodesMatches());
  ASSERT_TRUE(exits(clean(), 0));
  EXPECT_TRUE(digestOfCodesMatches());

  target.query("INSERT INTO CODES (CODE) VALUES (99)");
  ASSERT_FALSE(digestOfCodesMatches());
  ASSERT_TRUE(exits(clean(), 0));
  EXPECT_EQ(codes(), "10 11 14");
  EXPECT_FALSE(digestOfCodesMatches());
}

TEST_P(Clean, CountsAForeignKeyOfOthersAsAUse) {
  target.query(
      "CREATE TABLE \"My fares\" (\"a code\" smallint REFERENCES CODES (CODE) ON DELETE CASCADE); "
      "INSERT INTO \"My fares\" VALUES (13); DELETE FROM TRIPS");
  ASSERT_TRUE(exits(clean(), 0));
  EXPECT_EQ(codes(), "13 14");
  EXPECT_EQ(target.text("SELECT * FROM \"My fares\""), "13");
}

TEST_P(Clean, DeletesNothingUnlessItCanLogAndFinish) {
  target.query("DELETE FROM TRIPS");
  EXPECT_TRUE(exits(clean({"-r2"}), 2, {"reserved"}));
  EXPECT_TRUE(exits(clean({"-d", "OTHER"}), 3));
  EXPECT_TRUE(exits(clean({"-o", "/dev/full"}), 4, {"/dev/full"}));
  EXPECT_TRUE(exits(clean({"-o", "old.ti"}), 2, {"not a log"}));
  EXPECT_TRUE(exits(clean({"-o", onServer() ? root.string() : target.address()}), 2, {"not a log"}));
  target.query(onServer() ? "ALTER TABLE OT.TISET ADD CHECK (TISET_NO < 0) NOT VALID"
                          : "CREATE TRIGGER veto BEFORE INSERT ON TISET BEGIN SELECT RAISE(ABORT, 'no'); END");
  EXPECT_TRUE(exits(clean(), 4));
  EXPECT_EQ(codes(), "10 11 12 13 14");
  EXPECT_TRUE(contains(readFile(work / "otCLEAN.log"), {"Failed: "}));
}

TEST_P(Clean, SparesAMasterWithADetailThatTheCatalogLacks) {
  const std::unique_ptr<Target> place = makeTarget(target.address());
  const std::unique_ptr<Connection> connection = place->connect(Intent::Write);
  Transaction change(*connection, Intent::Write);
  StoredCatalog catalog = readCatalog(*place, *connection, schemaOf(original));
  catalog.plan.tables.pop_back();
  storeCatalog(*connection, place->dialect(), catalog);
  change.commit();
  EXPECT_TRUE(exits(clean(), 0, {"CODES", "one of its details has no table"}));
  EXPECT_EQ(codes(), "10 11 12 13 14");
}

TEST_P(CleanOnServer, StandsWithAWarningIfOnlyTheLogsLastLinesAreLost) {
  target.query("DELETE FROM NOTES");
  ASSERT_TRUE(exits(clean({"--dry-run"}), 0));
  const std::string log = readFile(work / "otCLEAN.log");
  // The limit is on every file, so the log starts long enough to leave room for the messages.
  const std::size_t roomForEntries = log.find("CODES: 1 of 5") + 5;
  writeFile(work / "otCLEAN.log", log + log + log);
  EXPECT_TRUE(exits(run({.arguments = {"prlimit", fmt::format("--fsize={}", 3 * log.size() + roomForEntries),
                                       programPath("otclean"), "--target", target.address()},
                         .folder = work}),
                    0, {"warning", "otCLEAN.log"}));
  EXPECT_EQ(codes(), "10 11 12 13");
}

TEST_P(CleanOnServer, GivesWayToAWriterThatTakesTheDetailsInAnotherOrder) {
  target.query("INSERT INTO CODES (CODE) VALUES (20), (21)");
  const std::unique_ptr<Connection> writer = makeTarget(target.address())->connect(Intent::Write);
  writer->executeAll({"SET search_path = " + schemaOf(original), "BEGIN", "DELETE FROM TRIPS WHERE CODE = 10"});
  Process cleaning({.arguments = {programPath("otclean"), "--target", target.address()}, .folder = work});
  while (target.text("SELECT count(*) FROM pg_locks WHERE NOT granted") == "0") {
  }
  writer->executeAll({"INSERT INTO NOTES (CODE) VALUES (21)", "COMMIT"});
  EXPECT_TRUE(exits(cleaning.wait(), 0));
  EXPECT_EQ(codes(), "10 11 12 13 14 21");
}

TEST_P(CleanOfAnyDatabase, TakesManyEntriesAndLeavesOrphansAlone) {
  load("music-damaged");
  const std::string used = target.text(
      "SELECT count(*) FROM SELECTIONS_A WHERE SELECTIONNAME IN "
      "(SELECT SELECTIONNAME FROM LOG UNION SELECT SELECTIONNAME FROM SELECTIONS)");
  const std::string findings = check(original).err;
  target.query(
      "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 5003) "
      "INSERT INTO SELECTIONS_A (SELECTIONNAME) SELECT 'x' || i FROM n");
  ASSERT_TRUE(exits(step({"otclean", "--target", target.address()}), 0));
  EXPECT_EQ(target.text("SELECT count(*) FROM SELECTIONS_A"), used);
  EXPECT_EQ(check(original).err, findings);
}

TEST_P(CleanOfAnyDatabase, EmptiesTheAutomaticMastersOfEmptyDetails) {
  std::size_t entries = 0;
  for (unsigned seed = 1; seed <= 4; ++seed) {
    SCOPED_TRACE(seed);
    target.renew();
    const RandomDatabase database(folder / std::to_string(seed), seed);
    loadRoot(database.root);
    std::size_t automatic = 0;
    for (std::size_t i = 0; i < database.sets.size(); ++i) {
      if (database.model.sets[i].kind == SetKind::Automatic) automatic += database.sets[i].masterEntries.size();
    }
    for (const TextRow& row : target.query("SELECT TABLE_NAME FROM TISET WHERE TISET_TYPE = 'D'").rows)
      target.query("DELETE FROM " + row[0]);
    const Outcome outcome = step({"otclean", "--target", target.address(), "--json"});
    EXPECT_EQ(reportOf(outcome)["deleted"].integer<std::size_t>(), automatic);
    EXPECT_TRUE(exits(check(original), 0));
    entries += automatic;
  }
  EXPECT_GT(entries, 0);
}

}  // namespace
}  // namespace tf::test
