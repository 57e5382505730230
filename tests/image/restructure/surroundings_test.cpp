// What surrounds a migration's tables: files, rules, roles, other people's objects and programs, and otsync.
#include "core/base/json.h"
#include "core/base/text.h"
#include "core/target/target.h"
#include "image/restructure/shop_test.h"
#include "rootfile/schema/schema_text.h"
#include "support/postgres_server.h"

namespace tf::test {
namespace {

using testing::ElementsAre;

SHOP_ON(Surroundings, Engine::Sqlite, Engine::Postgresql);
SHOP_ON(ServerRoles, Engine::Postgresql);
SHOP_ON(ServerScript, Engine::Postgresql);

const Edits& widerPets() {
  static const Edits kEdits{{"PET, X4", "PET, X6"}};
  return kEdits;
}

TEST_P(Surroundings, NoChangeAndADryRunWriteNothing) {
  const std::string before = snapshot();
  EXPECT_TRUE(contains(change({}).out, {"No changes"}));
  const Json report = Json::parse(change(widerPets(), {"--dry-run", "--json", "-onew.ti"}).out, "the report");
  EXPECT_EQ(report["verdict"].text(), "dry-run");
  EXPECT_EQ(report["tables"].dump(Json::Layout::CompactAscii),
            R"([{"set":"PETS","table":"PETS","step":"rebuilt","rows":5}])");
  EXPECT_EQ(snapshot(), before);
  EXPECT_FALSE(exists(folder / "new.ti"));
}

TEST_P(Surroundings, TheManualsOptionsCheckTheOldTiFileAndWriteTheNew) {
  const auto step = [&](Texts arguments) {
    arguments.insert(arguments.end(), {"--target", target.address()});
    return runProgram(arguments, folder.path());
  };
  ASSERT_TRUE(exits(runProgram({"tiload", "-d", root, "-told.ti"}, folder.path()), 0));
  ASSERT_TRUE(exits(step({"otsetchecksum", "-told.ti"}), 0));
  writeFile(folder / "notes.txt", "mine");
  EXPECT_TRUE(refuses(widerPets(), {"notes.txt", "not a TI file"}, {"-onotes.txt"}));

  const Texts options{"-dSHOP", "-t", "old.ti", "-onew.ti", "-pHPNDX", "-s", "USERS"};
  ASSERT_TRUE(applies(widerPets(), options));
  EXPECT_TRUE(exits(step({"otcheckchecksum", "-tnew.ti"}), 0));
  EXPECT_TRUE(exits(step({"otcheckchecksum", "-told.ti"}), 1));
  EXPECT_TRUE(exits(runProgram({"tichg", "new.ti", "new.schema"}, folder.path()), 0));
  EXPECT_TRUE(contains(change(widerPets(), options).out, {"No changes"}));
  EXPECT_TRUE(refuses({{"PET, X4", "PET, X8"}}, {"old.ti is not the structure of SHOP", "from X4 to X6"}, options));

  // Two TI files are enough, as in the manual, and so are tichg's two arguments.
  EXPECT_TRUE(contains(step({"tisqlchg", "-tnew.ti", "-oold.ti"}).out, {"from X6 to X4", "Applied"}));
  EXPECT_TRUE(contains(step({"tisqlchg", root, "new.ti"}).out, {"from X4 to X6", "Applied"}));
  EXPECT_TRUE(exits(step({"tisqlchg", "-oabsent.ti"}), 2, {"name the new structure"}));
}

TEST_P(Surroundings, AScriptActsOnlyWhenItIsRunAndOnlyOnTheRowsThatItSaw) {
  target.query("UPDATE NOTES SET NOTE = 'a''\\' WHERE NOTE = 'ab'");
  const Edits edits{
      {"OWNER, X4", "OWNER, X6"}, {"RANK, K1", "RANK, R2"}, {"NOTE, X4", "NOTE, X6"}, {"5 CLERK", "5 SESAME"}};
  const std::string before = snapshot();
  ASSERT_TRUE(exits(change(edits, {"-x", "out/it's"}), 0));
  EXPECT_EQ(snapshot(), before);
  EXPECT_TRUE(lacks(readFile(folder / "out/it's.SQL"), {"SESAME"}));
  const Command script{{folder / "out/it's"}};

  target.query("UPDATE PETS SET RANK = 9 WHERE PET = 'Tom'");
  const Outcome stale = run(script);
  EXPECT_NE(stale.status, 0);
  EXPECT_TRUE(contains(stale.err, {"PETS has changed since this script was written"}));
  target.query("UPDATE PETS SET RANK = 2 WHERE PET = 'Tom'");
  ASSERT_TRUE(exits(run(script), 0));
  EXPECT_TRUE(isQuiet());
  EXPECT_NE(run(script).status, 0);

  EXPECT_EQ(libot("SESAME;")->records("PETS").at(2), "ANNE  ctTom " + unhex("40400000007F"));
  EXPECT_EQ(libot()->records("NOTES").at(2), "a'\\   ");
  ASSERT_TRUE(exits(change(widerPets(), {"-xback.sql"}), 0));
  EXPECT_TRUE(contains(readFile(folder / "back.sql"), {"CREATE TABLE"}));
  ASSERT_TRUE(exits(run({{folder / "back.EXECUTE"}}), 0));
  EXPECT_TRUE(contains(change(widerPets()).out, {"No changes"}));
}

TEST_P(ServerScript, GivesWayToAWriterThatTakesTheTablesInAnotherOrder) {
  ASSERT_TRUE(exits(change(widerPets(), {"-x", "widen"}), 0));
  const std::unique_ptr<Connection> writer = makeTarget(target.address())->connect(Intent::Write);
  writer->executeAll({"BEGIN", "UPDATE shop.PETS SET RANK = RANK"});
  Process script({.arguments = {folder / "widen"}});
  while (target.text("SELECT count(*) FROM pg_locks WHERE NOT granted") == "0") {
  }
  writer->executeAll({"UPDATE shop.OWNERS SET CITY = CITY", "COMMIT"});
  EXPECT_TRUE(exits(script.wait(), 0));
  EXPECT_TRUE(contains(change(widerPets()).out, {"No changes"}));
}

TEST_P(Surroundings, OtherPeoplesObjectsAreListedAndNeverDropped) {
  target.query(
      "CREATE VIEW BIG_DOGS AS SELECT PET FROM PETS; CREATE INDEX BY_PET ON PETS (PET); "
      "CREATE VIEW TOWNS AS SELECT CITY FROM OWNERS; CREATE INDEX BY_NOTE ON NOTES (NOTE); "
      "CREATE TABLE VISITS (X int)");
  const Outcome refused = change(widerPets(), {"--force"});
  EXPECT_EQ(refused.status, 2);
  EXPECT_TRUE(contains(upperCase(refused.err), {"BIG_DOGS", "BY_PET"}));
  EXPECT_TRUE(lacks(upperCase(refused.err), {"TOWNS", "BY_NOTE", "VISITS"}));
  target.query("DROP VIEW BIG_DOGS; DROP INDEX BY_PET");
  EXPECT_TRUE(refuses({{"END.", "NAME: VISITS, D; ENTRY: NOTE; CAPACITY: 5;\nEND."}}, {"did not make"}));
  ASSERT_TRUE(exits(change(widerPets()), 0));
  EXPECT_EQ(target.text("SELECT count(*) FROM TOWNS"), "4");
  EXPECT_EQ(target.errorOf("DROP INDEX BY_NOTE"), "");
}

TEST_P(Surroundings, ADatabaseThatIsOpenInLibotIsRefused) {
  {
    const auto db = libot();
    EXPECT_TRUE(exits(change(widerPets(), {"--force"}), 4, {"is open through libot", "restructure_tests"}));
    if (GetParam() == Engine::Postgresql) {
      ASSERT_TRUE(exits(change(widerPets(), {"-xscript"}), 0));
      EXPECT_TRUE(contains(run({{folder / "script"}}).err, {"SHOP is open through libot"}));
    }
    EXPECT_EQ(db->records("PETS").at(1), "ANNAdgRex " + unhex("0003012C"));
  }
  EXPECT_TRUE(applies(widerPets()));
}

TEST_P(Surroundings, OtsyncGoesOnUnlessTheTargetHadBeenWrittenTo) {
  const auto sync = [&](const std::string& copy, const Edits& edits, const Entries& entries) {
    Findings findings;
    const Model model = parseSchemaText(shopSchema(edits), "the schema", findings);
    return runProgram({"otsync", writeDatabase(folder / copy, model, entries), target.address()});
  };
  Edits edits{{"OWNER, X4", "OWNER, X6"}, {"OWNER(OWNERS)", "OWNER(OWNERS(PET))"}};
  ASSERT_TRUE(applies(edits));
  EXPECT_TRUE(exits(sync("second", edits, {{"ZOE   Paris "}, {}, {"ZOE   dgRex " + unhex("0003012C")}, {"note"}}), 0));
  EXPECT_EQ(target.text("SELECT OWNER, PET FROM PETS"), "ZOE|Rex");

  target.query("UPDATE NOTES SET NOTE = 'mine'");
  edits.emplace_back("NOTE, X4", "NOTE, X6");
  ASSERT_TRUE(applies(edits));
  EXPECT_TRUE(exits(sync("third", edits, {}), 2, {"NOTES has been written to"}));
}

TEST_P(Surroundings, StoredRulesGoOnAndCanBeReplaced) {
  writeFile(folder / "rules.toml",
            "[item.DUE]\ndecimals = 2\n[item.CITY]\nname = \"TOWN\"\n[item.NOTE]\ndate = \"yymm\"\n"
            "[set.PETS]\nnotes = { text = \"PET\", separator = \"+\" }\n");
  ASSERT_TRUE(exits(migrate(root, {"--replace", "--rules", folder / "rules.toml"}), 0));
  Edits edits{{"DUE, P4", "DUE, P8"}, {"OWNER(1), CITY", "OWNER(1)"}, {"OWNER, X4", "OWNER, X6"}};
  ASSERT_TRUE(applies(edits, {"--force"}));
  EXPECT_EQ(target.text("SELECT DUE FROM PETS WHERE PET = 'Kit'"), "-1.00");
  EXPECT_EQ(target.text("SELECT PET FROM PETS_TEXT WHERE OWNER = 'ANNA'"), "Kit+Ace+Rex");

  Edits renamed = edits;
  renamed.emplace_back("DUE", "OWED");
  EXPECT_TRUE(exits(change(renamed, {"--rename", "DUE=OWED"}), 3, {"line 1", "PETS.DUE is now PETS.OWED", "--rules"}));
  edits.emplace_back("NOTE, X4", "NOTE, X2");
  EXPECT_TRUE(exits(change(edits), 3, {"--rules", "line 5", "NOTE (1X2)"}));
  edits.back().second = "NOTE, X6";
  writeFile(folder / "rules.toml", "[item.NOTE]\ndate = \"yyyymm\"\n");
  ASSERT_TRUE(applies(edits, {"--rules", "rules.toml"}));
  EXPECT_THAT(libot()->entries("NOTES"), ElementsAre("200012", "ab    ", "      "));
  EXPECT_EQ(target.text("SELECT NOTE FROM NOTES WHERE IMAXSOFT13_SEQ_NO = 1"), "2000-12-01");
  EXPECT_EQ(target.text("SELECT DUE FROM PETS WHERE PET = 'Kit'"), "-100");
}

TEST_P(Surroundings, PasswordsAndClassListsAreApplied) {
  ASSERT_TRUE(applies({{"5 CLERK", "5 SESAME"}, {"NOTES, DETAIL (/6)", "NOTES, DETAIL (5/6)"}}));
  EXPECT_EQ(libot("CLERK;")->caller.status.length, 0);
  EXPECT_EQ(libot("SESAME;")->entries("NOTES").size(), 3);
}

TEST_P(Surroundings, ARootWithoutLabelsLeavesTheSecurityAlone) {
  Findings findings;
  Model bare = parseSchemaText(shopSchema(widerPets()), "the schema", findings);
  bare.hasSecurity = false;
  const FilePath next = writeDatabase(folder / "bare", bare, {});
  EXPECT_TRUE(exits(runProgram({"tisqlchg", next, "--target", target.address()}), 0, {"class lists stay"}));
  EXPECT_TRUE(contains(change(widerPets()).out, {"No changes"}));
}

TEST_P(ServerRoles, FollowTheClassLists) {
  ASSERT_TRUE(exits(migrate(root, {"--replace", "--security", "--role-prefix", "CHG_"}), 0));
  ASSERT_TRUE(applies({{"5 CLERK; 6 BOSS;", "6 BOSS; 7 SEVEN;"},
                       {"(5/6)", "(7/6)"},
                       {"PET, X4", "PET, X4; SECRET, X2 (/6)"},
                       {"RANK, DUE;", "RANK, DUE, SECRET;"}}));
  target.logOnAs({"chg_shop_7", "SEVEN"});
  EXPECT_EQ(target.text("SELECT count(PET) FROM PETS"), "5");
  EXPECT_TRUE(contains(target.errorOf("SELECT SECRET FROM PETS"), {"permission denied"}));
  target.logOnAs({"chg_shop_5", "CLERK"});
  EXPECT_NE(target.errorOf("SELECT CITY FROM shop.OWNERS"), "");
  target.logOnAs({"chg_shop_6", "BOSS"});
  EXPECT_EQ(target.errorOf("INSERT INTO PETS (OWNER, TAG, SECRET) VALUES ('BOB', 'xx', 'hi')"), "");
  target.logOnAs({});
  EXPECT_TRUE(applies({{"PASSWORDS: 5 CLERK; 6 BOSS;", ""}, {" (5/6)", ""}, {" (/6)", ""}}, {"--force"}));
}

TEST_P(ServerRoles, ARebuiltTableKeepsItsOwnerGrantsCommentsAndParameters) {
  target.renew();
  target.query(
      fmt::format("CREATE ROLE chg_owner LOGIN PASSWORD 'pw'; CREATE ROLE \"Chg report\"; "
                  "GRANT CREATE ON DATABASE {} TO chg_owner",
                  target.name()));
  ASSERT_TRUE(exits(runProgram({"otmigrate", root, PostgresServer::shared().url(target.name(), "chg_owner:pw")}), 0));
  target.query("GRANT SELECT, UPDATE (PET) ON PETS TO \"Chg report\"; COMMENT ON COLUMN PETS.PET IS 'it''s a name'");
  target.query("ALTER TABLE PETS SET (fillfactor = 70, autovacuum_enabled = off)");
  ASSERT_TRUE(exits(change(widerPets()), 0));
  EXPECT_EQ(target.text(
                "SELECT relowner::regrole, col_description(oid, 3), has_table_privilege('Chg report', oid, 'SELECT'), "
                "has_column_privilege('Chg report', oid, 'pet', 'UPDATE'), "
                "has_column_privilege('Chg report', oid, 'tag', 'UPDATE') FROM pg_class WHERE relname = 'pets'"),
            "chg_owner|it's a name|t|t|f");
  EXPECT_EQ(target.text("SELECT unnest(reloptions) FROM pg_class WHERE relname = 'pets' ORDER BY 1"),
            "autovacuum_enabled=off fillfactor=70");
}

}  // namespace
}  // namespace tf::test
