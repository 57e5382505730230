#include <sqlite3.h>

#include "core/base/text.h"
#include "support/assertions.h"
#include "support/models/model_builder.h"

namespace tf::test {
namespace {

ON_BOTH_ENGINES(PlainSql);

std::string chainOf(const TestDatabase& target, std::string_view owner) {
  return target.text(fmt::format("SELECT NAME FROM PETS WHERE OWNER = '{}' ORDER BY IMAXSOFT13_PATH_01", owner));
}

TEST_P(PlainSql, InsertsLastOnEachChainAndCreatesTheAutomaticMaster) {
  ASSERT_TRUE(exits(migrate(fixtureRoot("music")), 0));
  const std::string highest = target.text("SELECT max(IMAXSOFT13_SEQ_NO) FROM SELECTIONS");
  target.query(
      "INSERT INTO SELECTIONS (ALBUMCODE, SELECTIONNAME, COMPOSERNAME, TIMING) "
      "VALUES (5000, 'Encore', 'Bach', 'one'), (5000, 'Encore', 'Bach', 'two')");
  for (const char* chain :
       {"ALBUMCODE = 5000 ORDER BY IMAXSOFT13_PATH_01", "SELECTIONNAME = 'Encore' ORDER BY IMAXSOFT13_PATH_02",
        "COMPOSERNAME = 'Bach' ORDER BY IMAXSOFT13_PATH_03"}) {
    EXPECT_EQ(target.text(fmt::format("SELECT TIMING FROM SELECTIONS WHERE {} DESC LIMIT 2", chain)), "two one");
  }
  EXPECT_EQ(target.text("SELECT count(*) FROM SELECTIONS WHERE IMAXSOFT13_SEQ_NO > " + highest), "2");
  EXPECT_EQ(target.text("SELECT IMAXSOFT13_SEQ_NO FROM SELECTIONS_A WHERE SELECTIONNAME = 'Encore'"), "9");
  EXPECT_TRUE(exportRaw("SELECTIONS").out.ends_with(fmt::format("{:136}", "two")));
}

TEST_P(PlainSql, CannotBreakAPath) {
  ASSERT_TRUE(exits(migrate(fixtureRoot("music")), 0));
  for (const char* statement : {"INSERT INTO LOG (ALBUMCODE, SELECTIONNAME) VALUES (1, 'Encore')",
                                "UPDATE LOG SET ALBUMCODE = 1", "DELETE FROM ALBUMS", "DELETE FROM SELECTIONS_A",
                                "UPDATE COMPOSERS SET COMPOSERNAME = 'X' WHERE COMPOSERNAME = 'Bach'"}) {
    EXPECT_TRUE(contains(lowerCase(target.errorOf(statement)), {"foreign key"})) << statement;
  }
  EXPECT_TRUE(contains(lowerCase(target.errorOf("INSERT INTO COMPOSERS (COMPOSERNAME) VALUES ('Bach')")), {"unique"}));
  EXPECT_TRUE(holdsFixture(target, "music"));
}

TEST_P(PlainSql, MovesAnEntryToTheEndOfItsNewChain) {
  target.useSchema("shop");
  ASSERT_TRUE(exits(migrate(PetShop(folder.path()).root), 0));
  // Both are first on their chains, so the old place is taken on the new one.
  target.query("UPDATE PETS SET OWNER = 'AA' WHERE NAME = 'p2'");
  target.query("UPDATE PETS SET OWNER = OWNER");
  target.query("INSERT INTO PETS (OWNER, NAME) VALUES ('AA', 'p6')");
  EXPECT_EQ(chainOf(target, "AA"), "p1 p3 p4 p2 p6");
  target.query("UPDATE PETS SET OWNER = 'BB', IMAXSOFT13_PATH_01 = IMAXSOFT13_PATH_01 WHERE OWNER = 'AA'");
  EXPECT_TRUE(chainOf(target, "BB").starts_with("p5 "));
  EXPECT_EQ(target.text("SELECT count(DISTINCT IMAXSOFT13_PATH_01), min(IMAXSOFT13_PATH_01) FROM PETS"), "6|2");
}

TEST_P(PlainSql, NeverReusesASequenceNumber) {
  target.useSchema("shop");
  ASSERT_TRUE(exits(migrate(PetShop(folder.path()).root), 0));
  target.query("DELETE FROM PETS; INSERT INTO PETS (OWNER) VALUES ('CC')");
  EXPECT_EQ(target.text("SELECT IMAXSOFT13_SEQ_NO FROM PETS"), "6");
}

TEST_P(PlainSql, ServesTwoPathsToOneMasterAndReadsSortedChains) {
  target.useSchema("depot");
  ASSERT_TRUE(exits(migrate(fixtureRoot("depot")), 0));
  target.query("INSERT INTO ORDER_IMS (PART_, BIN, DATE_IMS, DUE_DATE) VALUES ('BOLT-5', '0009', '990201', '990201')");
  target.query("UPDATE ORDER_IMS SET DUE_DATE = '990202' WHERE BIN = '0009'");
  EXPECT_EQ(target.text("SELECT DATE_IMS FROM DATES WHERE IMAXSOFT13_SEQ_NO > 9 ORDER BY 1"), "990201 990202");
  EXPECT_EQ(target.text("SELECT DATE_IMS FROM ORDER_IMS WHERE PART_ = 'BOLT-5' ORDER BY DATE_IMS, IMAXSOFT13_PATH_01"),
            "981231 990102 990201 990301");
}

std::vector<std::string> keywordsOf(const TestDatabase& target) {
  std::vector<std::string> words{"ROWID", "OID",      "CTID", "XMIN",  "XMAX", "CMIN",
                                 "CMAX",  "TABLEOID", "TRUE", "FALSE", "NEW",  "OLD"};
  if (target.engine() == Engine::Postgresql) {
    for (const TextRow& row : target.query("SELECT upper(word) FROM pg_get_keywords() WHERE catcode <> 'U'").rows) {
      words.push_back(row[0]);
    }
  }
  for (int i = 0; target.engine() == Engine::Sqlite && i < sqlite3_keyword_count(); ++i) {
    const char* word = nullptr;
    int length = 0;
    sqlite3_keyword_name(i, &word, &length);
    words.emplace_back(word, length);
  }
  std::erase_if(words, [](const std::string& word) { return word.size() > 16; });
  std::sort(words.begin(), words.end());
  words.erase(std::unique(words.begin(), words.end()), words.end());
  return words;
}

TEST_P(PlainSql, NeedsNoQuotesForAnyOfTheEnginesKeywords) {
  target.useSchema("test");
  ModelBuilder builder;
  const std::vector<std::string> words = keywordsOf(target);
  for (std::size_t i = 0; i < words.size(); ++i) {
    const std::string hub = fmt::format("HUB{}", i / 50);
    builder.item(words[i], "X2");
    if (i % 50 == 0) builder.set(hub, SetKind::Automatic, {words[i]});
    builder.set(words[i], SetKind::Detail, {words[i] + ">" + hub});
  }
  ASSERT_TRUE(exits(migrate(writeDatabase(folder.path(), builder.build(), {})), 0));
  const auto names = target
                         .query(
                             "SELECT TABLE_NAME, COLUMN_NAME FROM TISET s, TISET_FIELD f "
                             "WHERE s.TISET_NO = f.TISET_NO AND TISET_TYPE = 'D'")
                         .rows;
  ASSERT_EQ(names.size(), words.size());
  for (const TextRow& name : names) {
    EXPECT_EQ(target.text(fmt::format("INSERT INTO {0} ({1}) VALUES ('a'); UPDATE {0} SET {1} = 'b' WHERE {1} = 'a'; "
                                      "SELECT {1} FROM {0} ORDER BY {1}",
                                      name[0], name[1])),
              "b")
        << name[0];
  }
}

}  // namespace
}  // namespace tf::test
