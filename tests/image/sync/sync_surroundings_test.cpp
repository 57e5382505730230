// A sync that must change the layout, that meets users' triggers and keys, or whose source is in doubt.
#include "core/base/json.h"
#include "image/emulator/libot_caller.h"

namespace tf::test {
namespace {

class SyncAmongOthers : public EngineTest {
 protected:
  void TearDown() override { unsetenv("OT_TARGET"); }

  // DAYS is a manual master of DAY. SALES is a detail of DAY and a packed SOLD, and NOTES one of a NOTE, without paths.
  FilePath sales(const std::string& copy, const Entries& entries, std::string_view dayType = "X6") {
    target.useSchema("kennel");
    const Model model = ModelBuilder("KENNEL")
                            .item("DAY-NO", dayType)
                            .item("SOLD", "P4")
                            .item("NOTE", "X2")
                            .set("DAYS", SetKind::Manual, {"DAY-NO"})
                            .set("SALES", SetKind::Detail, {"DAY-NO>DAYS", "SOLD"}, 21)
                            .set("NOTES", SetKind::Detail, {"NOTE"}, 21)
                            .build();
    return writeDatabase(folder / copy, model, entries);
  }
  static std::string sale(const std::string& day, int sold) { return day + unhex(fmt::format("{:03}C", sold)); }

  void migrateTwoDays(const std::vector<std::string>& options = {}) {
    ASSERT_TRUE(exits(
        migrate(sales("old", {{"990101", "990102"}, {sale("990101", 1), sale("990102", 2)}, {"aa", "bb"}}), options),
        0));
  }
  FilePath withoutSecondDay() { return sales("new", {{"990101"}, {sale("990101", 1)}, {"aa", "bb"}}); }
  FilePath withZeroDay() {
    return sales("zero", {{"990101", "000000"}, {sale("990101", 1), sale("000000", 5)}, {"aa"}});
  }

  std::vector<std::string> withRule(const std::string& rule) {
    writeFile(folder / "rules.toml", "[item.DAY-NO]\n" + rule + "\n");
    return {"--rules", folder / "rules.toml"};
  }

  [[nodiscard]] Outcome sync(const FilePath& root, const std::vector<std::string>& options = {}) const {
    std::vector<std::string> arguments{"otsync", root, target.address()};
    arguments.insert(arguments.end(), options.begin(), options.end());
    return runProgram(arguments);
  }

  // Names, types and values.
  [[nodiscard]] std::string everything() const {
    std::string text = target.text(
        GetParam() == Engine::Sqlite
            ? "SELECT sql FROM sqlite_master WHERE tbl_name IN ('DAYS', 'SALES') ORDER BY name"
            : "SELECT table_name, column_name, data_type, character_maximum_length, numeric_scale, is_nullable "
              "FROM information_schema.columns WHERE table_schema = 'kennel' ORDER BY 1, ordinal_position");
    for (const char* table : {"DAYS", "SALES", "NOTES"}) {
      QueryResult result = target.query(fmt::format("SELECT * FROM {} ORDER BY 1", table));
      for (const TextRow& row : result.rows) {
        for (std::size_t i = 0; i < row.size(); ++i) {
          if (!result.columns[i].starts_with("IMAXSOFT13")) text += " " + row[i];
        }
      }
    }
    return text;
  }

  // A dry run ends as the run does, and neither changes anything.
  void expectRefused(const FilePath& root, int status, Phrases phrases) const {
    const std::string before = everything();
    EXPECT_TRUE(exits(sync(root, {"--dry-run"}), status, phrases));
    const Outcome synced = sync(root);
    EXPECT_TRUE(exits(synced, status, phrases));
    EXPECT_TRUE(lacks(synced.out, {"up to date"}));
    EXPECT_EQ(everything(), before);
    EXPECT_EQ(target.text("SELECT LOGRECNUM FROM DOOR_SYNC"), "0");
  }

  void expectSyncGivesWhatAMigrationDoes(const FilePath& root, std::vector<std::string> options) const {
    ASSERT_TRUE(exits(sync(root), 0));
    EXPECT_TRUE(exits(runProgram({"otintegrity", "--source", root, "--target", target.address()}), 0));
    const std::string synced = everything();
    options.emplace_back("--replace");
    ASSERT_TRUE(exits(migrate(root, options), 0));
    EXPECT_EQ(synced, everything());
  }

  void addTrigger(std::string_view when, std::string_view statement) const {
    target.query(
        GetParam() == Engine::Sqlite
            ? fmt::format("CREATE TRIGGER mine {} BEGIN {}; END", when, statement)
            : fmt::format("CREATE FUNCTION mine() RETURNS trigger LANGUAGE plpgsql SET search_path = kennel AS "
                          "$$ BEGIN {1}; RETURN NULL; END $$; "
                          "CREATE TRIGGER mine {0} FOR EACH ROW EXECUTE FUNCTION mine()",
                          when, statement));
  }
  void swallow(const std::string& event) const {
    addTrigger("BEFORE " + event, GetParam() == Engine::Sqlite ? "SELECT RAISE(IGNORE)" : "NULL");
  }
};
INSTANTIATE_TEST_SUITE_P(On, SyncAmongOthers, testing::Values(Engine::Sqlite, Engine::Postgresql),
                         testing::PrintToStringParamName());

TEST_P(SyncAmongOthers, AKeyThatIsNoDateMovesTheDateToAColumnBesideIt) {
  std::vector<std::string> options = withRule("date = \"yymmdd\"");
  options.emplace_back("--security");
  migrateTwoDays(options);
  const FilePath newer = withZeroDay();
  EXPECT_TRUE(contains(sync(newer, {"--dry-run"}).out, {"SALES.DAY_NO_AS_DATE would be added"}));
  EXPECT_TRUE(exits(sync(newer), 0, {"is no date", "DAY_NO_AS_DATE beside it"}));
  EXPECT_EQ(target.text("SELECT DAY_NO, DAY_NO_AS_DATE, SOLD FROM SALES ORDER BY 1"),
            "000000|<null>|5 990101|1999-01-01|1");
  expectSyncGivesWhatAMigrationDoes(newer, options);
}

TEST_P(SyncAmongOthers, EveryRuleOnAKeyEndsAsInAFreshMigration) {
  struct Case {
    std::string type;
    std::string rule;
    std::string newKey;
  };
  for (const auto& [type, rule, newKey] :
       std::vector<Case>{{"Z6", "date = \"yymmdd\"", "000000"},
                         {"Z6", "date = \"yymmdd\"", "      "},
                         {"Z6", "decimals = 2", "99010A"},
                         {"X6", "type = \"number\"", "none  "},
                         {"X6", "clean = [{ from = 33, to = 33, with = \"1\" }]", "99010!"},
                         {"Z6", "split = [{ name = \"YY\", start = 1, length = 2, type = \"zoned\" }]", "99010A"}}) {
    SCOPED_TRACE(fmt::format("{} {}", type, rule));
    target.renew();
    const std::string copy = fmt::format("{:x}", hashBytes(asBytes(rule + newKey)));
    ASSERT_TRUE(exits(migrate(sales(copy + "old", {{"990101"}, {sale("990101", 1)}, {}}, type), withRule(rule)), 0));
    expectSyncGivesWhatAMigrationDoes(sales(copy, {{"990101", newKey}, {sale("990101", 1), sale(newKey, 2)}, {}}, type),
                                      withRule(rule));
  }
}

TEST_P(SyncAmongOthers, ATableIsNotMadeAgainUnderAUsersIndex) {
  migrateTwoDays(withRule("date = \"yymmdd\""));
  target.query("CREATE INDEX mine ON SALES (SOLD)");
  expectRefused(withZeroDay(), 4, {"SALES must be made again", "mine"});
}

TEST_P(SyncAmongOthers, NoLayoutChangesUnderAnOpenProgram) {
  migrateTwoDays(withRule("date = \"yymmdd\""));
  setenv("OT_TARGET", target.address().c_str(), 1);
  Caller program;
  ASSERT_EQ(program.open(5), 0);
  const FilePath retyping = withZeroDay();
  expectRefused(retyping, 4, {"KENNEL in ", "is open through libot"});
  expectRefused(sales("null", {{"990101"}, {"990101  "}, {}}), 4, {"is open through libot"});
  EXPECT_EQ(program.get("DAYS;", 7, "990102"), 0);
  program.close();
  EXPECT_TRUE(exits(sync(retyping), 0));
}

TEST_P(SyncAmongOthers, AnOpenProgramLearnsThatAPathHasOrphans) {
  target.useSchema("shop");
  const PetShop sound(folder / "sound");
  const PetShop damaged(folder / "damaged");
  damaged.patchPet(1, 8, "5A5A");
  ASSERT_TRUE(exits(migrate(sound.root), 0));
  setenv("OT_TARGET", target.address().c_str(), 1);
  Caller program;
  program.base = "  SHOP;";
  ASSERT_EQ(program.open(5), 0);
  ASSERT_TRUE(exits(sync(damaged.root), 1));
  const std::string key = sound.model.items[0].name + ";";
  EXPECT_EQ(program.find("PETS;", key.c_str(), "ZZ"), 17);
}

TEST_P(SyncAmongOthers, ASwallowedDeletionIsNotUpToDate) {
  migrateTwoDays();
  swallow("DELETE ON NOTES");
  expectRefused(sales("new", {{"990101", "990102"}, {sale("990101", 1), sale("990102", 2)}, {"aa"}}), 4,
                {"NOTES still has 1 row"});
}

TEST_P(SyncAmongOthers, ASwallowedInsertIsNotUpToDate) {
  migrateTwoDays();
  swallow("INSERT ON NOTES");
  expectRefused(sales("new", {{"990101"}, {}, {"aa", "bb", "cc"}}), 4, {"NOTES record 3 does not read back"});
}

TEST_P(SyncAmongOthers, ATriggerThatChangesAnotherTableIsNotUpToDate) {
  migrateTwoDays();
  addTrigger("AFTER DELETE ON DAYS", "UPDATE NOTES SET NOTE = 'zz' WHERE NOTE = 'aa'");
  expectRefused(withoutSecondDay(), 4, {"NOTES does not hold the source's entries", "trigger mine"});
}

TEST_P(SyncAmongOthers, ATriggerThatOnlyKeepsALogFiresForTheRunAlone) {
  migrateTwoDays();
  target.query("CREATE TABLE GONE (DAY_NO text)");
  addTrigger("AFTER DELETE ON DAYS", "INSERT INTO GONE VALUES (OLD.DAY_NO)");
  const FilePath newer = withoutSecondDay();
  const std::string bytes = GetParam() == Engine::Sqlite ? readFile(target.address()) : "";
  EXPECT_TRUE(exits(sync(newer, {"--dry-run", "--strict"}), 0));
  EXPECT_TRUE(GetParam() != Engine::Sqlite || readFile(target.address()) == bytes);
  EXPECT_TRUE(exits(sync(newer, {"--strict"}), 0));
  EXPECT_EQ(target.text("SELECT * FROM GONE"), "990102");
}

TEST_P(SyncAmongOthers, AUsersUniqueIndexStopsTheDryRunTooAndUndoesTheWidening) {
  migrateTwoDays();
  target.query("CREATE UNIQUE INDEX mine ON NOTES (NOTE)");
  expectRefused(sales("new", {{"990101"}, {"990101  "}, {"aa", "aa"}}), 4, {"constraint"});
}

TEST_P(SyncAmongOthers, AUsersForeignKeyKeepsItsParent) {
  migrateTwoDays();
  target.query(
      "CREATE TABLE mine (D varchar(6) REFERENCES DAYS (DAY_NO) DEFERRABLE INITIALLY DEFERRED); "
      "INSERT INTO mine VALUES ('990102')");
  const FilePath newer = withoutSecondDay();
  expectRefused(newer, 4, {"foreign key", "mine", "990102"});
  target.query("UPDATE mine SET D = '990101'");
  EXPECT_TRUE(exits(sync(newer), 0));
}

TEST_P(SyncAmongOthers, AUsersCascadeIsCarriedOutWithAWarning) {
  migrateTwoDays();
  target.query(
      "CREATE TABLE mine (N integer PRIMARY KEY, D varchar(6) REFERENCES DAYS (DAY_NO) ON DELETE CASCADE); "
      "CREATE TABLE further (N integer REFERENCES mine ON DELETE SET NULL); "
      "INSERT INTO mine VALUES (1, '990101'), (2, '990102'), (3, '990102'); INSERT INTO further VALUES (1), (2)");
  const FilePath newer = withoutSecondDay();
  EXPECT_TRUE(exits(sync(newer, {"--dry-run"}), 0, {"would delete or change 2 rows of "}));
  EXPECT_EQ(target.text("SELECT count(*) FROM mine"), "3");
  EXPECT_TRUE(exits(sync(newer), 0, {"has deleted or changed 2 rows of ", "1 row of ", "further"}));
  EXPECT_EQ(target.text("SELECT N FROM mine"), "1");
  EXPECT_EQ(target.text("SELECT count(*), max(N) FROM further"), "2|1");
}

TEST_P(SyncAmongOthers, AKeyThatAUsersForeignKeyRefersToKeepsItsType) {
  ASSERT_TRUE(exits(migrate(sales("old", {{"990101"}, {}, {}}, "Z6")), 0));
  target.query(
      "CREATE TABLE mine (D integer REFERENCES DAYS (DAY_NO) ON DELETE CASCADE); INSERT INTO mine VALUES (990101)");
  expectRefused(sales("new", {{"990101", "99010A"}, {}, {}}, "Z6"), 4, {"DAYS.DAY_NO must take another type", "mine"});
}

TEST_P(SyncAmongOthers, NothingIsDeletedFromASetInDoubtUnlessAllowed) {
  migrateTwoDays();
  const FilePath zeroed = sales("new", {{"990101", "990102"}, {sale("990101", 1), sale("990102", 3)}, {"aa", "bb"}});
  const FilePath notes = zeroed.string() + "03";
  writeFile(notes, std::string(readFile(notes).size(), '\0'));
  expectRefused(zeroed, 1, {"NOTES", "lacks 2 entries", "in doubt", "--allow-deletions"});
  const Json report = Json::parse(sync(zeroed, {"--json", "--overwrite", "--any-condition"}).out, "the report");
  EXPECT_TRUE(contains(report.dump(Json::Layout::CompactAscii), {R"("refused":true)", R"("in_doubt":true)"}));

  const Outcome allowed = sync(zeroed, {"--allow-deletions"});
  EXPECT_TRUE(exits(allowed, 1));
  EXPECT_TRUE(contains(allowed.out, {"The completeness of 1 set is in doubt"}));
  EXPECT_TRUE(lacks(allowed.out, {"up to date"}));
  EXPECT_EQ(target.text("SELECT count(*) FROM NOTES"), "0");
}

TEST_P(SyncAmongOthers, NoDetailIsOverwrittenFromBlocksInDoubt) {
  const std::vector<std::string> notes{"aa", "bb", "cc", "dd", "ee", "ff"};
  ASSERT_TRUE(exits(migrate(sales("old", {{}, {}, notes})), 0));
  const FilePath repeated = sales("new", {{}, {}, notes});
  std::string bytes = readFile(repeated.string() + "03");
  bytes.replace(2 * kSectorBytes, kSectorBytes, bytes.substr(kSectorBytes, kSectorBytes));
  writeFile(repeated.string() + "03", bytes);
  expectRefused(repeated, 1, {"NOTES", "lacks 3 entries", "repeated-block"});
}

TEST_P(SyncAmongOthers, EachPartOfForceHasAnOptionOfItsOwn) {
  migrateTwoDays();
  target.query("DELETE FROM NOTES");
  const FilePath sound = withoutSecondDay();
  const FilePath busy = sales("busy", {{"990101"}, {}, {"aa"}});
  patchFile(busy, readFile(busy).find("FW"), "524D");
  EXPECT_TRUE(exits(sync(busy, {"--overwrite"}), 3, {"condition RM"}));
  EXPECT_TRUE(exits(sync(busy, {"--any-condition", "--allow-deletions"}), 2, {"--overwrite"}));
  EXPECT_TRUE(exits(sync(busy, {"--any-condition", "--overwrite"}), 1, {"root-condition", "--allow-deletions"}));
  EXPECT_TRUE(exits(sync(busy, {"--any-condition", "--overwrite", "--allow-deletions", "--dry-run"}), 0));
  EXPECT_TRUE(exits(sync(busy, {"--force", "--dry-run"}), 0));
  EXPECT_TRUE(exits(sync(sound, {"--overwrite"}), 0));
  EXPECT_EQ(target.text("SELECT NOTE FROM NOTES ORDER BY 1"), "aa bb");
}

using SyncOfFileAmongOthers = SyncAmongOthers;
INSTANTIATE_TEST_SUITE_P(On, SyncOfFileAmongOthers, testing::Values(Engine::Sqlite), testing::PrintToStringParamName());

TEST_P(SyncOfFileAmongOthers, AKeyWhoseMasterHasNoTableFallsBackToo) {
  const Model model = ModelBuilder("KENNEL")
                          .item("CODE", "Z2")
                          .set("CODES", SetKind::Automatic, {"CODE"})
                          .set("USES", SetKind::Detail, {"CODE>CODES"}, 21)
                          .build();
  const std::string root = writeDatabase(folder / "old", model, {{}, {"01"}});
  const std::string otdrv = programPath("otdrv");
  for (const std::vector<std::string>& step : std::vector<std::vector<std::string>>{
           {programPath("tiload"), "-d", root, "-t", "k.ti"},
           {otdrv, "-d", root, "-ti", "k.ti", "-b", "SQLITE", "-c", "-recnum", "-t1", "-o", "k.sql"},
           {otdrv, "-d", root, "-ti", "k.ti", "-b", "SQLITE", "-c", "-recnum", "-t20", "-s@D"},
           {programPath("otgendb"), "-d", "KENNEL", "-k", "k.sql"},
           {programPath("otgenload"), "-d", "KENNEL", "-t", "@"},
           {"./OTBuildDB.EXECUTE"},
           {"./OTLoadDB.EXECUTE"}})
    ASSERT_TRUE(exits(run({step, {{"OT_TARGET", target.address()}}, folder.path()}), 0));
  EXPECT_TRUE(exits(sync(writeDatabase(folder / "new", model, {{}, {"01", "0A"}})), 0, {"the stored text"}));
  EXPECT_EQ(target.text("SELECT CODE FROM USES ORDER BY 1"), "01 0A");
}

TEST_P(SyncOfFileAmongOthers, AUsersKeyThatDangledBeforeStopsNothing) {
  migrateTwoDays();
  target.query(
      "CREATE TABLE \"my \"\"days\" (D REFERENCES days (day_no) ON DELETE CASCADE); "
      "INSERT INTO \"my \"\"days\" VALUES ('it''s'), ('990102'), (NULL)");
  EXPECT_TRUE(exits(sync(withoutSecondDay()), 0, {"1 row of my"}));
  EXPECT_EQ(target.text("SELECT * FROM \"my \"\"days\""), "it's <null>");
}

using SyncOnServerAmongOthers = SyncAmongOthers;
INSTANTIATE_TEST_SUITE_P(On, SyncOnServerAmongOthers, testing::Values(Engine::Postgresql),
                         testing::PrintToStringParamName());

TEST_P(SyncOnServerAmongOthers, ADeferredTriggerIsCheckedToo) {
  migrateTwoDays();
  target.query(
      "CREATE FUNCTION late() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN DELETE FROM kennel.NOTES; RETURN NULL; END "
      "$$; "
      "CREATE CONSTRAINT TRIGGER mine AFTER DELETE ON SALES INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION late()");
  expectRefused(withoutSecondDay(), 4, {"NOTES does not hold the source's entries"});
}

TEST_P(SyncOnServerAmongOthers, ADryRunNamesTheViewOfAKeyThatMustChangeType) {
  ASSERT_TRUE(exits(migrate(sales("old", {{"990101"}, {}, {}}, "Z6")), 0));
  target.query("CREATE VIEW mine AS SELECT DAY_NO FROM SALES; CREATE VIEW harmless AS SELECT SOLD FROM SALES");
  const FilePath newer = sales("new", {{"990101", "99010A"}, {}, {}}, "Z6");
  expectRefused(newer, 4, {"SALES.DAY_NO must take another type", "view kennel.mine"});
  target.query("DROP VIEW mine; CREATE PUBLICATION everything FOR TABLE DAYS");
  EXPECT_TRUE(exits(sync(newer), 0));
  EXPECT_EQ(target.text("SELECT relreplident::text FROM pg_class WHERE relname = 'days'"), "d");
}

}  // namespace
}  // namespace tf::test
