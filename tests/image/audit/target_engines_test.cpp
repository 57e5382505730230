#include "image/audit/analyzer_support.h"
#include "image/audit/target_checked.h"

namespace tf::test {
namespace {

CHECKED_ON(SqliteCheck, Engine::Sqlite);
CHECKED_ON(PostgresqlCheck, Engine::Postgresql);

// SQLite's ALTER TABLE can change none of these.
std::string redefined(std::string_view object, std::string_view from, std::string_view to) {
  return fmt::format(
      "PRAGMA writable_schema = ON; UPDATE sqlite_master SET sql = replace(sql, '{1}', '{2}') WHERE name = '{0}'",
      object, from, to);
}

TEST_P(SqliteCheck, FindsEachChangeToADefinition) {
  struct Change {
    const char* object;
    const char* from;
    const char* to;
    const char* findings;
  };
  for (const Change& change : std::initializer_list<Change>{
           {"LOG", "ENDTIME TEXT", "ENDTIME BLOB", "exit 1: column-type LOG ENDTIME"},
           {"LOG", "ENDTIME TEXT", "ENDTIME TEXT COLLATE NOCASE", "exit 1: column-type LOG ENDTIME"},
           {"LOG", "ALBUMCODE INTEGER NOT NULL", "ALBUMCODE INTEGER", "exit 1: column-nullability LOG ALBUMCODE"},
           {"LOG", "01 INTEGER DEFAULT 0", "01 INTEGER DEFAULT 1", "exit 1: column-default LOG IMAXSOFT13_PATH_01"},
           {"LOG", " AUTOINCREMENT", "", "exit 1: key-differs LOG"},
           {"LOG", "ALBUMS (ALBUMCODE)", "ALBUMS (ALBUMCODE) ON DELETE CASCADE", "exit 1: key-differs LOG"},
           {"LOG", "FOREIGN KEY (ALBUMCODE) REFERENCES ALBUMS (ALBUMCODE)", "CHECK (1)",
            "exit 1: constraint-extra LOG; key-missing LOG"},
           {"TI1_LOG", "+ 1", "+ 2", "exit 1: trigger-differs LOG"},
           {"TI1_LOG", "BEGIN", "/* looked at */ begin ", "exit 0: "}}) {
    load();
    expectFound(redefined(change.object, change.from, change.to), change.findings, "SELECT 1");
  }
}

TEST_P(SqliteCheck, FindsValuesOfTheWrongKindOrSize) {
  load();
  expectFound("UPDATE ALBUMS SET ALBUMCOST = 'free' WHERE IMAXSOFT13_SEQ_NO = 2",
              "exit 1: value-does-not-fit ALBUMS 2 ALBUMCOST");
  expectFound("UPDATE LOG SET IMAXSOFT13_PATH_01 = 1.5 WHERE IMAXSOFT13_SEQ_NO = 2",
              "exit 1: value-does-not-fit LOG 2 IMAXSOFT13_PATH_01");
  expectFound("UPDATE LOG SET ENDTIME = hex(zeroblob(500)) WHERE IMAXSOFT13_SEQ_NO = 2",
              "exit 1: value-does-not-fit LOG 2 ENDTIME", "", {"(1000 bytes)"});
}

TEST_P(SqliteCheck, LeavesAReadOnlyFileAsItIs) {
  load();
  permissions(FilePath(target.address()), std::filesystem::perms::owner_read);
  const std::string before = readFile(target.address());
  EXPECT_TRUE(exits(check(), 0));
  EXPECT_TRUE(exits(onTarget({"otcheckchecksum"}), 0));
  EXPECT_TRUE(readFile(target.address()) == before);
  EXPECT_TRUE(exits(runProgram({"otintegrity", "--target", fixtureRoot("music")}), 3, {"holds no migration"}));
}

TEST_P(PostgresqlCheck, FindsEachChangeToAColumn) {
  load();
  const std::string alter = "ALTER TABLE LOG ALTER ENDTIME ";
  const std::string type = alter + "TYPE varchar(16) COLLATE \"C\"";
  expectFound(alter + "TYPE varchar(17) COLLATE \"C\"", "exit 1: column-type LOG ENDTIME", type, {"(17)", "(16)"});
  expectFound(alter + "TYPE varchar(16)", "exit 1: column-type LOG ENDTIME", type);
  expectFound(alter + "DROP NOT NULL", "exit 1: column-nullability LOG ENDTIME", alter + "SET NOT NULL");
  expectFound(alter + "SET DEFAULT 'x'", "exit 1: column-default LOG ENDTIME", alter + "SET DEFAULT ''");
  EXPECT_EQ(check().err, "");
}

TEST_P(PostgresqlCheck, FindsEachChangeToAKeyATriggerOrASequence) {
  load();
  const std::string drop = "ALTER TABLE LOG DROP CONSTRAINT F01_LOG;";
  const std::string add =
      "ALTER TABLE LOG ADD CONSTRAINT F01_LOG FOREIGN KEY (ALBUMCODE) REFERENCES ALBUMS (ALBUMCODE)";
  expectFound(drop, "exit 1: key-missing LOG", add);
  expectFound(drop + add + " ON DELETE CASCADE", "exit 1: key-differs LOG", drop + add);
  expectFound(drop + add + " NOT VALID", "exit 1: key-differs LOG", drop + add, {"is not validated"});
  expectFound("ALTER TABLE LOG DISABLE TRIGGER TA1_LOG", "exit 1: trigger-differs LOG",
              "ALTER TABLE LOG ENABLE TRIGGER ALL", {"TA1_LOG is disabled"});
  expectFound("ALTER FUNCTION TI1_LOG SECURITY INVOKER", "exit 1: trigger-differs LOG",
              "ALTER FUNCTION TI1_LOG SECURITY DEFINER");
  expectFound("ALTER SEQUENCE S01_LOG CYCLE", "exit 1: sequence-differs LOG", "ALTER SEQUENCE S01_LOG NO CYCLE");
  expectFound("ALTER TABLE LOG SET UNLOGGED", "exit 1: table-differs LOG", "ALTER TABLE LOG SET LOGGED");
  expectFound("ALTER TABLE LOG ENABLE ROW LEVEL SECURITY", "exit 0: policy-extra LOG",
              "ALTER TABLE LOG DISABLE ROW LEVEL SECURITY");
  expectFound(
      "DO $$ BEGIN EXECUTE replace(pg_get_functiondef('TI1_LOG'::regproc), 'RETURN NEW', 'RETURN NULL'); END $$",
      "exit 1: trigger-differs LOG", "", {"TI1_LOG does not have the text"});
  expectFound("DROP SEQUENCE S01_LOG", "exit 1: sequence-missing LOG");
  expectFound("ALTER TABLE LOG DROP CONSTRAINT I03_LOG; CREATE UNIQUE INDEX I03_LOG ON LOG (IMAXSOFT13_SEQ_NO)",
              "exit 1: key-missing LOG", "SELECT 1", {"the primary key is missing"});
}

TEST_P(PostgresqlCheck, NotesAFunctionAndASequenceOfAnothers) {
  load();
  const auto findings = [&] {
    return membersOf(Json::parse(onTarget({"otintegrity", "--json", "--strict"}).out, "the report")["findings"],
                     {"code", "severity"});
  };
  EXPECT_EQ(findings(), "");
  target.query("CREATE FUNCTION MINE() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NEW; END'");
  EXPECT_EQ(findings(), "function-extra|note");
  target.query("DROP FUNCTION MINE; CREATE SEQUENCE TICKETS");
  EXPECT_EQ(findings(), "sequence-extra|note");
  EXPECT_TRUE(exits(check(), 0, {"TICKETS"}));
}

TEST_P(PostgresqlCheck, FindsMissingAndSurplusRights) {
  load("depot", true);
  const std::string clerk = upperCase("R" + target.name() + "_DEPOT_11");
  const auto surplus = [&](const std::string& right, const std::string& grantee, std::string_view findings) {
    expectFound(fmt::format("GRANT {} TO {}", right, grantee), findings,
                fmt::format("REVOKE {} FROM {}", right, grantee), {grantee});
  };
  surplus("SELECT (UNIT_COST) ON PARTS", clerk, "exit 1: grant-surplus PARTS UNIT_COST");
  surplus("TRUNCATE ON BINS", clerk, "exit 1: grant-surplus BINS");
  surplus("SELECT ON OT_PASSWORD", "PUBLIC", "exit 1: grant-surplus OT_PASSWORD");
  surplus("UPDATE ON SEQUENCE S01_BINS", clerk, "exit 1: grant-surplus BINS");
  surplus("CREATE ON SCHEMA depot", clerk, "exit 1: grant-surplus");
  surplus("SELECT ON BINS", "PG_MONITOR", "exit 0: grant-to-other-role BINS");
  surplus("PG_MONITOR", clerk, "exit 1: role-surplus");
  expectFound("REVOKE UPDATE (QTY) ON ORDER_IMS FROM " + clerk, "exit 1: grant-missing ORDER QTY",
              "GRANT UPDATE (QTY) ON ORDER_IMS TO " + clerk);
  const std::string role = "ALTER ROLE " + clerk;
  expectFound(role + " CREATEDB", "exit 1: role-surplus", role + " NOCREATEDB", {"may create databases"});
  expectFound(role + " NOLOGIN", "exit 0: role-cannot-log-on", role + " LOGIN");
  expectFound("ALTER TABLE OT_KEPT DISABLE ROW LEVEL SECURITY", "exit 1: policy-missing OT_KEPT",
              "ALTER TABLE OT_KEPT ENABLE ROW LEVEL SECURITY");
  expectFound("ALTER POLICY P01_OT_KEPT ON OT_KEPT USING (true)", "exit 1: policy-differs OT_KEPT", "SELECT 1");
  expectFound("DROP OWNED BY " + clerk + "; DROP ROLE " + clerk, "exit 1: role-missing; policy-differs OT_KEPT",
              "SELECT 1", {clerk});
}

TEST_P(PostgresqlCheck, LogsOnWithTheDisguisedPasswordAndOnlyReads) {
  load();
  const std::string user = "auditor_" + target.name();
  target.query(
      fmt::format("CREATE ROLE {0} LOGIN PASSWORD 'MUSIC' IN ROLE pg_read_all_data;"
                  "ALTER ROLE {0} SET default_transaction_read_only = on",
                  user));
  const Outcome outcome = onTarget({"otintegrity", "-u", user + "/HPNDX"});
  EXPECT_TRUE(exits(outcome, 0));
  EXPECT_TRUE(contains(outcome.out, {"password=***"}));
  EXPECT_TRUE(exits(onTarget({"otintegrity", "-u", user + "/WRONG"}), 4, {"authentication failed"}));
}

}  // namespace
}  // namespace tf::test
