// SQLite's indexes: written only where that is safe, and held against their tables.
#include "core/transfer/migration.h"
#include "image/migration/image_source.h"
#include "support/assertions.h"
#include "support/models/model_builder.h"

namespace tf::test {
namespace {

class SqliteIndexes : public testing::Test {
 protected:
  [[nodiscard]] Outcome migrate(const std::string& option) const {
    return runProgram({"otmigrate", shop.root, file, option});
  }
  [[nodiscard]] Outcome check() const { return runProgram({"otintegrity", "--target", file}); }

  // SQLite leaves an index as it is while the schema does not list it.
  static std::string behindTheBackOf(const std::string& index, const std::string& change) {
    return fmt::format(
        "CREATE TEMP TABLE hidden AS SELECT * FROM sqlite_master WHERE name = '{0}'; PRAGMA writable_schema = ON; "
        "DELETE FROM sqlite_master WHERE name = '{0}'; PRAGMA writable_schema = RESET; {1}; "
        "PRAGMA writable_schema = ON; INSERT INTO sqlite_master SELECT * FROM hidden",
        index, change);
  }
  static std::string builtAs(const std::string& index, const std::string& definition) {
    return fmt::format(
        "CREATE TEMP TABLE saved AS SELECT sql FROM sqlite_master WHERE name = '{0}'; DROP INDEX {0}; "
        "CREATE INDEX {0} ON {1}; PRAGMA writable_schema = ON; "
        "UPDATE sqlite_master SET sql = (SELECT sql FROM saved) WHERE name = '{0}'",
        index, definition);
  }

  // The rows are right in each case. With --resume, a finished migration is verified again.
  void expectFoundByBoth(const std::string& fault, Phrases phrases) const {
    SCOPED_TRACE(fault);
    std::filesystem::remove(file);
    ASSERT_TRUE(exits(migrate("--strict"), 0));
    querySqlite(file, fault);
    EXPECT_TRUE(exits(check(), 1, phrases));
    EXPECT_TRUE(exits(migrate("--resume"), 1, phrases));
  }

  TempFolder folder;
  PetShop shop{folder.path()};
  FilePath file = folder / "shop.db";
  std::string key = shop.model.items[0].name;
};

TEST_F(SqliteIndexes, AMissingEntryIsFound) {
  expectFoundByBoth(builtAs("I01_PETS", "PETS (" + key + ", IMAXSOFT13_PATH_01) WHERE IMAXSOFT13_SEQ_NO <> 4"),
                    {"PETS record 4: the index I01_PETS lacks this row", "4 entries for 5 rows"});
  expectFoundByBoth(builtAs("I01_OWNERS", fmt::format("OWNERS ({0}) WHERE {0} <> 'CC'", key)),
                    {"the index I01_OWNERS lacks this row", "2 entries for 3 rows"});
}

TEST_F(SqliteIndexes, AnExtraEntryIsFound) {
  expectFoundByBoth("INSERT INTO PETS (" + key + ") VALUES ('CC'); " +
                        behindTheBackOf("I01_PETS", "DELETE FROM PETS WHERE IMAXSOFT13_SEQ_NO > 5"),
                    {"the index I01_PETS has entries that belong to no row", "6 entries for 5 rows"});
  expectFoundByBoth("INSERT INTO OT_ROLE VALUES (1, 'R'); " + behindTheBackOf("I01_OT_ROLE", "DELETE FROM OT_ROLE"),
                    {"OT_ROLE: the index I01_OT_ROLE has entries that belong to no row"});
}

TEST_F(SqliteIndexes, AWrongEntryIsFound) {
  expectFoundByBoth(builtAs("I01_PETS", "PETS (" + key + ", IMAXSOFT13_PATH_01 + (IMAXSOFT13_PATH_01 = 3))"),
                    {"PETS record 4: the index I01_PETS lacks this row, or has other values", "5 entries for 5 rows"});
}

TEST_F(SqliteIndexes, EntriesOutOfOrderAreFound) {
  // AA's chain is records 1, 3 and 4.
  expectFoundByBoth(builtAs("I01_PETS", "PETS (" + key + ", IMAXSOFT13_PATH_01 DESC)"),
                    {"PETS record 3: the index I01_PETS has this row's entry out of order"});
}

TEST_F(SqliteIndexes, AUsersIndexIsCheckedToo) {
  expectFoundByBoth("CREATE INDEX MINE ON PETS (lower(" + key + ")); " + builtAs("MINE", "PETS (" + key + ")"),
                    {"PETS: row 1 missing from index MINE"});
}

TEST_F(SqliteIndexes, APageThatNothingOwnsIsFound) {
  expectFoundByBoth("CREATE TABLE LOST (N); PRAGMA writable_schema = ON; DELETE FROM sqlite_master WHERE name = 'LOST'",
                    {"the file's pages are damaged", "never used"});
}

TEST_F(SqliteIndexes, AreSoundWhateverTheUnfinishedFilesHeader) {
  const std::string unfinished = file.string() + ".unfinished";
  for (const char* setting :
       {".filectrl reserve_bytes 32", "PRAGMA auto_vacuum = FULL", "PRAGMA auto_vacuum = INCREMENTAL",
        "PRAGMA journal_mode = WAL", "PRAGMA page_size = 1024", "PRAGMA page_size = 65536"}) {
    SCOPED_TRACE(setting);
    std::filesystem::remove(file);
    Findings findings;
    Progress progress;
    const Source source(shop.root, {}, findings);
    const MigrationOptions masterAlone{.onlyTables = std::vector{tableOf(PetShop::kOwners)}};
    tf::migrate(ImageSource(source, {DatabaseName::parse(shop.model.name)}), *makeTarget(file), masterAlone,
                {findings, progress, Jobs{1}});
    mustRun({{"sqlite3", "-init", "/dev/null", unfinished, setting, "VACUUM", "CREATE TABLE SPARED (N)"}});
    ASSERT_TRUE(exits(migrate("--resume"), 0));
    EXPECT_EQ(querySqlite(file, "SELECT count(*) FROM SPARED").rows.size(), 1);
    EXPECT_EQ(querySqlite(file, "PRAGMA integrity_check").rows, std::vector<TextRow>{{"ok"}});
    EXPECT_EQ(querySqlite(file, "PRAGMA journal_mode").rows, std::vector<TextRow>{{"delete"}});
    EXPECT_FALSE(std::filesystem::exists(unfinished + "-wal"));
  }
}

}  // namespace
}  // namespace tf::test
