#include "image/emulator/store/sql_condition.h"

#include "image/emulator/condition.h"
#include "image/emulator/migrated_base.h"

namespace tf::test {
namespace {

// The expected records are the fixtures' sequence numbers, in expected.json.
class Searcher {
 public:
  Searcher(const MigratedBase& base, std::string_view set)
      : base_(*base.sql),
        set_(base_.catalog.model.findSet(set)),
        readable_(base_.catalog.model.set(set_).fields.size(), true) {}

  void hide(std::size_t field) { readable_.at(field - 1) = false; }

  // The records, or the refusal's cause.
  std::string operator()(std::string_view condition) const {
    try {
      std::vector<std::string> records;
      for (const RecordNumber record : recordsMatching(base_, set_, condition, readable_))
        records.push_back(std::to_string(raw(record)));
      return join(records, " ");
    } catch (const Refusal& refusal) {
      return fmt::format("{} {}", raw(refusal.condition()), refusal.what());
    }
  }

 private:
  SqlBase& base_;
  SetNumber set_;
  std::vector<bool> readable_;
};

ON_BOTH_ENGINES(SqlConditions);

TEST_P(SqlConditions, SelectAndOrderByColumnOrItemNames) {
  const MigratedBase music(target, fixtureRoot("music"));
  const Searcher albums(music, "ALBUMS");
  EXPECT_EQ(albums("MEDIUM = 'LP'"), "1 3");
  EXPECT_EQ(albums("where medium='LP  '"), "1 3");
  EXPECT_EQ(albums("MEDIUM <> 'CD' AND ALBUMCOST >= 899 OR ALBUMCODE = 2001"), "1 3 8");
  EXPECT_EQ(albums("MEDIUM != 'CD' AND (ALBUMCOST < 0 OR ALBUMCODE = '3106')"), "1 6");
  EXPECT_EQ(albums("NOT (ALBUMCODE BETWEEN 2024 AND 5000 OR ALBUMCOST < -249.5)"), "8");
  EXPECT_EQ(albums("ALBUMCODE NOT IN (3106, 2024, 2047, 3105, 99999999999999999999)"), "5 6 7 8");
  EXPECT_EQ(albums("COMMENT = 'Director''s copy' OR COMMENT_IMS = ''"), "4 7");
  EXPECT_EQ(albums("ALBUMCOST > 800 ORDER BY MEDIUM DESC, ALBUMCOST"), "3 1 8 4 5 2");
  EXPECT_EQ(albums("ORDER BY ALBUMCODE"), "8 2 3 4 1 7 5 6");
  EXPECT_EQ(Searcher(music, "SELECTIONS")("COMPOSERNAME = 'Bach' ORDER BY IMAXSOFT13_PATH_03"), "5 8 2");

  EXPECT_EQ(albums("ALBUMTITLE LIKE 'P%'"), "1 3");
  EXPECT_EQ(albums("ALBUMTITLE LIKE 'p%'"), "");
  EXPECT_EQ(albums("ALBUMTITLE LIKE '%S%s'"), "1 2");
  EXPECT_EQ(albums("ALBUMTITLE NOT LIKE '%s'"), "3 6");
  EXPECT_EQ(albums("ALBUMTITLE LIKE '_tudes' OR ALBUMTITLE LIKE 'Pr\xC5%'"), "3 7");
  EXPECT_EQ(albums("MFGCODE LIKE 'NG!_77' ESCAPE '!' OR MFGCODE LIKE 'MR!-5_' ESCAPE '!'"), "5");

  std::string many = "ALBUMCODE=1";
  for (int code = 2000; code < 2400; ++code) many += fmt::format(" OR ALBUMCODE={}", code);
  EXPECT_EQ(albums(many), "2 3 8");
}

TEST_P(SqlConditions, CompareEveryKindOfNumberByItsValue) {
  const MigratedBase depot(target, fixtureRoot("depot"),
                           {"--rules", fixtureRoot("depot").parent_path() / "rules.toml"});
  const Searcher orders(depot, "ORDER");
  EXPECT_EQ(orders("TOTAL > 4 ORDER BY TOTAL"), "6 1");
  EXPECT_EQ(orders("TOTAL < 999999999999999999999999999 ORDER BY TOTAL DESC"), "6 4 3 5 2");
  EXPECT_EQ(orders("BALANCE = -9223372036854775808"), "2");
  EXPECT_EQ(orders("QTY IS NULL"), "4 5");
  EXPECT_EQ(orders("NOT QTY > 0"), "2 6");
  EXPECT_EQ(orders("ORDER BY QTY"), "2 6 3 1 4 5");
  const Searcher parts(depot, "PARTS");
  EXPECT_EQ(parts("UNIT-COST = 12.5"), "2");
  EXPECT_EQ(parts("UNIT-COST BETWEEN 2 AND 100 OR UNIT/COST < -7"), "2 4");
  EXPECT_EQ(parts("SERIAL > 9223372036854775807 ORDER BY SERIAL"), "4 3");
  EXPECT_EQ(parts("RATIO = 0.1 OR YIELD > 1e299"), "2 3");
  EXPECT_EQ(parts("PART# = 'bolt-5' OR \"SIZE\" > 60000 OR ON_HAND_002 = -2"), "2 3 5");
  EXPECT_TRUE(contains(parts("ON-HAND = 1"), {"several columns", "ON_HAND_001"}));
}

TEST_P(SqlConditions, ReachNeitherHiddenColumnsNorAnythingOutsideTheirGrammar) {
  const MigratedBase music(target, fixtureRoot("music"));
  Searcher albums(music, "ALBUMS");
  albums.hide(4);
  EXPECT_TRUE(contains(albums("ALBUMCOST > 0"), {"-258", "character 1:", "no column or item ALBUMCOST"}));
  EXPECT_EQ(albums("ALBUMCOST > 0"), replaceAll(albums("ALBUMCOZT > 0"), "COZT", "COST"));
  EXPECT_TRUE(contains(albums("MEDIUM = 'CD' ORDER BY ALBUMCOST"), {"-258", "character 24:"}));
  Searcher selections(music, "SELECTIONS");
  selections.hide(3);
  EXPECT_TRUE(contains(selections("IMAXSOFT13_PATH_03 = 1"), {"-258"}));

  EXPECT_EQ(albums("MEDIUM = 'x'' OR ''1''=''1'"), "");
  EXPECT_TRUE(contains(albums("MEDIUM = 'x\\' OR 1=1 --'"), {"-258", "character 22:"}));
  EXPECT_TRUE(contains(albums("MEDIUM = 'CD'; DELETE FROM ALBUMS"), {"-258", "character 14:"}));
  EXPECT_TRUE(contains(albums("MEDIUM IN (SELECT MEDIUM FROM ALBUMS)"), {"-258", "character 12:"}));
  EXPECT_TRUE(contains(albums("MEDIUM = 'CD"), {"character 10:", "never closed"}));
  EXPECT_TRUE(contains(albums("ALBUMCODE = 'many'"), {"character 13:", "takes a number"}));
  EXPECT_TRUE(contains(albums("ALBUMCODE LIKE '2%'"), {"LIKE needs text"}));
  EXPECT_TRUE(contains(albums(""), {"expected a column"}));
  EXPECT_EQ(albums(std::string(32, '(') + "MEDIUM = 'LP'" + std::string(32, ')')), "1 3");
  EXPECT_TRUE(contains(albums(std::string(5000, '(')), {"character 33:", "nest"}));
  EXPECT_TRUE(contains(albums(std::string(9000, ' ')), {"limit is 8192"}));
  EXPECT_EQ(target.text("SELECT count(*) FROM ALBUMS"), "8");
}

}  // namespace
}  // namespace tf::test
