// A sync beside the programs and objects of others, and from the other forms of a source.
#include "core/target/editor.h"
#include "core/target/target.h"
#include "image/catalog/stored_catalog.h"
#include "image/emulator/libot_caller.h"

namespace tf::test {
namespace {

class SyncBesideOthers : public EngineTest {
 protected:
  void TearDown() override { unsetenv("OT_TARGET"); }

  FilePath kennel(const std::string& copy, const Entries& entries) {
    target.useSchema("kennel");
    const Model model = ModelBuilder("KENNEL")
                            .item("KEY", "Z2")
                            .item("PET", "X2")
                            .set("OWNERS", SetKind::Manual, {"KEY"})
                            .set("PETS", SetKind::Detail, {"KEY>OWNERS>PET", "PET"}, 21)
                            .build();
    return writeDatabase(folder / copy, model, entries);
  }
  [[nodiscard]] Outcome syncFrom(const FilePath& source) const {
    return runProgram({"otsync", source, target.address()});
  }

  static std::string petsOfFirstOwner(Caller& program) {
    std::string pets;
    EXPECT_EQ(program.find("PETS;", "KEY;", "01"), 0);
    while (program.get("PETS;", 5, "", "PET;") == 0) pets += program.got();
    return pets;
  }
};
INSTANTIATE_TEST_SUITE_P(On, SyncBesideOthers, testing::Values(Engine::Sqlite, Engine::Postgresql),
                         testing::PrintToStringParamName());

TEST_P(SyncBesideOthers, AnEntryThatWasReadBeforeASyncIsNotChangedUnseen) {
  ASSERT_TRUE(exits(migrate(kennel("old", {{"01"}, {"01bb", "01dd"}})), 0));
  setenv("OT_TARGET", target.address().c_str(), 1);
  Caller program;
  ASSERT_EQ(program.open(3), 0);
  ASSERT_EQ(program.get("PETS;", 2), 0);
  ASSERT_TRUE(exits(syncFrom(kennel("new", {{"01"}, {"01dd"}})), 0));
  EXPECT_EQ(program.erase("PETS;"), 17);
  EXPECT_EQ(target.text("SELECT PET FROM PETS"), "dd");
  ASSERT_EQ(program.get("PETS;", 1), 0);
  EXPECT_EQ(program.erase("PETS;"), 0);
}

TEST_P(SyncBesideOthers, NothingIsDeletedForABareFileOfNuls) {
  const Model model = ModelBuilder("KENNEL").item("PET", "X4").set("PETS", SetKind::Detail, {"PET"}, 21).build();
  const std::string root = writeDatabase(folder / "bare", model, {{"Fido", "Spot"}}, {.labelled = false});
  ASSERT_TRUE(exits(migrate(root), 0));
  writeFile(root + "01", std::string(readFile(root + "01").size(), '\0'));
  EXPECT_TRUE(exits(syncFrom(root), 1, {"PETS: the source lacks 2 entries", "file-all-nuls"}));
  target.useSchema("kennel");
  EXPECT_EQ(target.text("SELECT count(*) FROM PETS"), "2");
}

TEST_P(SyncBesideOthers, AnOpenProgramReadsTheNewChainsAndAddsToThem) {
  ASSERT_TRUE(exits(migrate(kennel("old", {{"01"}, {"01bb", "01dd", "01ff"}})), 0));
  setenv("OT_TARGET", target.address().c_str(), 1);
  Caller program;
  ASSERT_EQ(program.open(3), 0);
  EXPECT_EQ(petsOfFirstOwner(program), "bbddff");

  const FilePath newer = kennel("new", {{"01"}, {"01bb", "01zz", "01ff", "01aa", "01cc"}});
  ASSERT_TRUE(exits(syncFrom(newer), 0));
  EXPECT_EQ(petsOfFirstOwner(program), "aabbccffzz");
  ASSERT_EQ(program.put("PETS;", "01ee"), 0);
  EXPECT_EQ(program.status.record, 6);
  EXPECT_EQ(petsOfFirstOwner(program), "aabbcceeffzz");
  EXPECT_TRUE(exits(syncFrom(newer), 2, {"PETS has been written to"}));
}

TEST_P(SyncBesideOthers, AViewOfAKeyThatMustChangeTypeIsNeverDropped) {
  ASSERT_TRUE(exits(migrate(kennel("old", {{"01"}, {"01bb"}})), 0));
  const std::string key = target.query("SELECT * FROM PETS").columns.at(0);
  target.query(fmt::format("CREATE VIEW MINE AS SELECT {} FROM PETS", key));
  const Outcome synced = syncFrom(kennel("new", {{"01", "0A"}, {"01bb"}}));
  if (GetParam() == Engine::Sqlite) {
    EXPECT_TRUE(exits(synced, 0));
    EXPECT_EQ(target.text("SELECT * FROM MINE"), "01");
  } else {
    EXPECT_TRUE(exits(synced, 4, {"mine"}));
    EXPECT_EQ(target.text("SELECT * FROM MINE"), "1");
    EXPECT_EQ(target.text("SELECT count(*) FROM OWNERS"), "1");
  }
}

TEST_P(SyncBesideOthers, AColumnOfOthersKeepsItsValues) {
  ASSERT_TRUE(exits(migrate(kennel("old", {{"01"}, {"01bb", "01cc"}})), 0));
  target.query("ALTER TABLE PETS ADD COLUMN MINE text; UPDATE PETS SET MINE = 'was ' || PET");
  ASSERT_TRUE(exits(syncFrom(kennel("new", {{"01"}, {"01bb", "01dd", "01ee"}})), 0));
  EXPECT_EQ(target.text("SELECT PET, MINE FROM PETS ORDER BY 1"), "bb|was bb dd|was cc ee|<null>");
}

TEST_P(SyncBesideOthers, AnEditMayTakeAUniqueValueFromADeletedRow) {
  ASSERT_TRUE(exits(migrate(kennel("old", {{"01"}, {"01bb", "01cc"}})), 0));
  target.query("CREATE UNIQUE INDEX MINE ON PETS (PET)");
  ASSERT_TRUE(exits(syncFrom(kennel("new", {{"01"}, {"01cc"}})), 0));
  EXPECT_EQ(target.text("SELECT IMAXSOFT13_SEQ_NO, PET FROM PETS"), "1|cc");
}

using SyncOfFile = SyncBesideOthers;
INSTANTIATE_TEST_SUITE_P(On, SyncOfFile, testing::Values(Engine::Sqlite), testing::PrintToStringParamName());

TEST_P(SyncOfFile, ATriggerOfOthersKeepsItsOwnWayWithConflicts) {
  ASSERT_TRUE(exits(migrate(kennel("old", {{"01"}, {"01bb"}})), 0));
  target.query(
      "CREATE TABLE SEEN (PET PRIMARY KEY); "
      "CREATE TRIGGER MINE AFTER INSERT ON pets BEGIN INSERT OR IGNORE INTO SEEN VALUES (new.PET); END");
  ASSERT_TRUE(exits(syncFrom(kennel("new", {{"01"}, {"01bb", "01cc", "01cc"}})), 0));
  EXPECT_EQ(target.text("SELECT * FROM SEEN"), "cc");
}

TEST_P(SyncOfFile, SeesAWriteThatIsStillInTheLog) {
  const FilePath root = kennel("old", {{"01"}, {"01bb"}});
  ASSERT_TRUE(exits(migrate(root), 0));
  const std::unique_ptr<Connection> writer = makeTarget(target.address())->connect(Intent::Write);
  writer->executeAll({"PRAGMA journal_mode = WAL", "UPDATE PETS SET PET = 'zz'"});
  EXPECT_TRUE(exits(syncFrom(root), 2, {"PETS has been written to"}));
}

using SyncOnServer = SyncBesideOthers;
INSTANTIATE_TEST_SUITE_P(On, SyncOnServer, testing::Values(Engine::Postgresql), testing::PrintToStringParamName());

TEST_P(SyncOnServer, GivesWayToAWriterThatTakesTheTablesInAnotherOrder) {
  const FilePath root = kennel("old", {{"01"}, {"01bb"}});
  ASSERT_TRUE(exits(migrate(root), 0));
  const std::unique_ptr<Connection> writer = makeTarget(target.address())->connect(Intent::Write);
  writer->executeAll({"BEGIN", "DELETE FROM kennel.PETS"});
  Process syncing({.arguments = {programPath("otsync"), root, target.address()}});
  while (target.text("SELECT count(*) FROM pg_locks WHERE NOT granted") == "0") {
  }
  writer->executeAll({"DELETE FROM kennel.OWNERS", "COMMIT"});
  EXPECT_TRUE(exits(syncing.wait(), 2, {"OWNERS, PETS have been written to"}));
}

TEST_P(SyncOnServer, AdmitsNoReaderOfItsOwnBehindSomeoneWhoWaitsForIt) {
  ASSERT_TRUE(exits(migrate(kennel("old", {{"01"}, {"01bb"}})), 0));
  const std::unique_ptr<Target> place = makeTarget(target.address());
  const std::unique_ptr<LiveEdit> edit = place->editor()->open(EditPurpose::Change);
  const StoredCatalog catalog = readCatalog(*place, edit->connection(), "kennel");
  edit->begin(catalog.plannedSchema());
  EXPECT_TRUE(edit->admitReader(*place->connect(Intent::Read), catalog.plannedSchema()));

  Process waiting({.arguments = {"psql", "-X", target.address(), "-c", "ALTER TABLE kennel.PETS ADD MINE text"}});
  while (target.text("SELECT count(*) FROM pg_locks WHERE NOT granted") == "0") {
  }
  EXPECT_FALSE(edit->admitReader(*place->connect(Intent::Read), catalog.plannedSchema()));
  edit->commit();
  EXPECT_TRUE(exits(waiting.wait(), 0));
}

TEST_P(SyncOnServer, AnEditedRowStaysOnItsPageAndNeedsNoIndexEntries) {
  const Model model = ModelBuilder()
                          .item("KIND", "X2")
                          .item("BODY", "X40")
                          .set("KINDS", SetKind::Automatic, {"KIND"})
                          .set("LINES", SetKind::Detail, {"KIND>KINDS", "BODY"}, 1000, 10)
                          .build();
  target.useSchema("test");
  std::vector<std::string> lines(1000, "aa" + std::string(40, 'b'));
  ASSERT_TRUE(exits(migrate(writeDatabase(folder / "old", model, {{}, lines})), 0));
  const std::string pages = "SELECT (ctid::text::point)[0] FROM LINES ORDER BY IMAXSOFT13_SEQ_NO";
  const std::string before = target.text(pages);
  for (std::size_t i = 0; i < lines.size(); i += 50) lines[i].back() = 'c';
  ASSERT_TRUE(exits(syncFrom(writeDatabase(folder / "new", model, {{}, lines})), 0));
  EXPECT_EQ(target.text("SELECT count(*) FROM LINES WHERE BODY LIKE '%c'"), "20");
  EXPECT_EQ(target.text(pages), before);
}

TEST_P(SyncBesideOthers, ATapeServesAsTheNewerCopy) {
  ASSERT_TRUE(exits(migrate(fixtureRoot("music")), 0));
  target.query("DELETE FROM LOG");
  const FilePath tape = fixtureRoot("depot").parent_path().parent_path() / "music-tape/music.tap";
  EXPECT_TRUE(exits(runProgram({"otsync", tape, target.address(), "--force"}), 0));
  EXPECT_TRUE(holdsFixture(target, "music"));
}

}  // namespace
}  // namespace tf::test
