// What users ordinarily do to a SQLite file.
#include "housekeeping_test.h"
#include "support/models/model_builder.h"

namespace tf::test {
namespace {

HOUSEKEEPING_ON(SqliteHabits, Engine::Sqlite);

Model modelOfCodes() {
  return ModelBuilder("SHOP").item("CODE", "X2").set("CODES", SetKind::Manual, {"CODE"}, 5, 1).build();
}

TEST_P(SqliteHabits, TheIndexOfAnAnalysedTableOfOneRowIsStillChecked) {
  loadRoot(writeDatabase(folder.path(), modelOfCodes(), {{"AA"}}));
  target.query("ANALYZE");
  EXPECT_TRUE(isSound(original));

  // The index is out of the schema while the row changes.
  const TextRow index = target.query("SELECT rootpage, sql FROM sqlite_master WHERE name = 'I01_CODES'").rows.at(0);
  target.query("PRAGMA writable_schema = ON; DELETE FROM sqlite_master WHERE name = 'I01_CODES'");
  target.query("UPDATE CODES SET CODE = 'BB'");
  target.query(fmt::format(
      "PRAGMA writable_schema = ON; INSERT INTO sqlite_master VALUES ('index', 'I01_CODES', 'CODES', {}, '{}')",
      index[0], index[1]));
  EXPECT_TRUE(exits(check(original), 1, {"I01_CODES", "REINDEX"}));
}

TEST_P(SqliteHabits, ATriggerMayHaveTextInDoubleQuotes) {
  loadRoot(writeDatabase(work, modelOfCodes(), {{"AA"}}));
  target.query(R"(CREATE TABLE NOTES (WHAT);
      CREATE TRIGGER MINE AFTER INSERT ON CODES BEGIN INSERT INTO NOTES VALUES ("added"); END)");
  const FilePath newer = writeDatabase(folder.path(), modelOfCodes(), {{"AA", "BB"}});
  EXPECT_TRUE(exits(step({"otsync", newer, target.address()}), 0));
  EXPECT_EQ(target.text("SELECT WHAT FROM NOTES"), "added");
}

}  // namespace
}  // namespace tf::test
