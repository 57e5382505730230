// What each class of the fixtures may do, and a fixture that tries all of it by plain SQL.
#pragma once

#include <algorithm>

#include "core/base/text.h"
#include "image/pipeline/script_runner.h"

namespace tf::test {

// Read off the fixtures' schema text by the rules of open mode 1. A table that is not listed is closed.
struct Allowed {
  std::string table;
  bool writes = false;
  Words hidden;
  // For a class that does not write the set.
  Words updates;
};
struct ClassRights {
  Account account;
  std::vector<Allowed> tables;
};

inline std::vector<ClassRights> rightsIn(std::string_view fixture) {
  if (fixture == "music") {
    const auto tables = [](bool library, bool log) {
      return std::vector<Allowed>{
          {"ALBUMS", library}, {"COMPOSERS", library}, {"SELECTIONS_A"}, {"SELECTIONS", library}, {"LOG", log}};
    };
    return {{{"MUSIC_10", "MGR"}, tables(true, true)},
            {{"MUSIC_20", "DIR"}, tables(true, false)},
            {{"MUSIC_30", "ANNCR"}, tables(false, true)}};
  }
  const auto tables = [](Allowed parts, Allowed order) {
    return std::vector<Allowed>{std::move(parts), std::move(order), {"BINS"}, {"DATES"}, {"NOTES"}, {"UNUSED"}};
  };
  return {{{"DEPOT_11", "clerk"}, tables({"PARTS", false, {"UNIT_COST"}}, {"ORDER_IMS", false, {}, {"QTY"}})},
          {{"DEPOT_12", "BUY'ER"}, tables({"PARTS", true}, {"ORDER_IMS", true})},
          {{"DEPOT_13", "AUD\"IT"}, tables({"PARTS"}, {"ORDER_IMS"})}};
}

inline bool isListed(const Words& words, const std::string& word) {
  return std::count(words.begin(), words.end(), word) > 0;
}

class Security : public ScriptTest {
 protected:
  // Roles outlive a PostgreSQL database's tests, so each test frees their names.
  void TearDown() override {
    if (GetParam() != Engine::Postgresql) return;
    target.logOnAs({});
    target.query("DROP SCHEMA IF EXISTS music, depot, test CASCADE");
  }

  void expectOutcome(bool allowed, const std::string& sql) const {
    const std::string error = target.errorOf("BEGIN; " + sql + "; ROLLBACK");
    if (allowed) {
      EXPECT_EQ(error, "") << sql;
    } else {
      EXPECT_TRUE(contains(error, {"denied"})) << sql;
    }
  }

  void expectRights(const ExpectedSet& set, const Allowed* allowed, const std::string& masterKey) const {
    const std::string& table = set.table;
    const bool writes = allowed != nullptr && allowed->writes;
    for (const std::string& column : set.contents.columns) {
      expectOutcome(allowed != nullptr && !isListed(allowed->hidden, column),
                    fmt::format("SELECT {} FROM {}", column, table));
      const bool updatable = !column.starts_with("IMAXSOFT13_") && column != masterKey;
      expectOutcome(updatable && allowed != nullptr && (writes || isListed(allowed->updates, column)),
                    fmt::format("UPDATE {} SET {} = NULL WHERE 1 = 0", table, column));
    }
    const Words nulls(set.contents.columns.size(), "NULL");
    expectOutcome(writes, fmt::format("INSERT INTO {} ({}) SELECT {} WHERE 1 = 0", table,
                                      join(set.contents.columns, ", "), join(nulls, ", ")));
    expectOutcome(writes, fmt::format("DELETE FROM {} WHERE 1 = 0", table));
    expectOutcome(false, "TRUNCATE TABLE " + table);
  }

  void expectRightsOfEveryClass(std::string_view fixture) {
    const std::map<std::string, std::string> masterKeys{
        {"ALBUMS", "ALBUMCODE"}, {"COMPOSERS", "COMPOSERNAME"}, {"PARTS", "PART_"}};
    for (const ClassRights& rights : rightsIn(fixture)) {
      SCOPED_TRACE(rights.account.user);
      target.logOnAs({rights.account.user, "wrong"});
      EXPECT_TRUE(contains(target.errorOf("SELECT 1"), {"password"}));
      target.logOnAs(rights.account);
      for (const ExpectedSet& set : expectedSets(fixture)) {
        const auto allowed = std::find_if(rights.tables.begin(), rights.tables.end(),
                                          [&](const Allowed& one) { return one.table == set.table; });
        expectRights(set, allowed == rights.tables.end() ? nullptr : &*allowed,
                     masterKeys.contains(set.table) ? masterKeys.at(set.table) : "");
      }
      for (const char* sql : {"SELECT * FROM OT_PASSWORD", "SELECT * FROM OT_REJECT", "DELETE FROM OT_KEPT",
                              "DELETE FROM OT_DOCUMENT", "DELETE FROM OT.TISET", "CREATE TABLE MINE (A INT)"})
        expectOutcome(false, sql);
      expectOutcome(false, GetParam() == Engine::Mariadb ? "SELECT * FROM mysql.user" : "SELECT * FROM pg_authid");
      EXPECT_TRUE(lacks(target.text("SELECT CONTENT FROM OT_DOCUMENT"), {"ANNCR", "clerk"}));
    }
    target.logOnAs({});
  }

  void secure(const FilePath& root) {
    generate(root);
    ASSERT_TRUE(buildAndLoad());
    for (int again = 0; again < 2; ++again) ASSERT_TRUE(exits(step({"./OTCreateSEC.EXECUTE"}), 0));
  }
};

}  // namespace tf::test
