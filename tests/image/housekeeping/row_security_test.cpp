// A user's row security, which shortens what is read without an error.
#include "server_test.h"

namespace tf::test {
namespace {

class RowSecurity : public ServerTest {
 protected:
  void loadAsOwner() {
    owner = logOnAsNewRole("CREATEROLE");
    target.query(fmt::format("ALTER DATABASE {} OWNER TO {}", target.name(), owner));
    ASSERT_TRUE(exits(migrateWithRoles(), 0));
  }
  [[nodiscard]] Outcome migrateWithRoles() const {
    return migrate({"--security", "--role-prefix", "R" + target.name()});
  }
  void logOnAsReporter() {
    const std::string role = "reporter_" + target.name();
    target.query(
        fmt::format("CREATE ROLE {0} LOGIN PASSWORD 'pw'; GRANT USAGE ON SCHEMA music, ot TO {0};"
                    "GRANT SELECT ON ALL TABLES IN SCHEMA music, ot TO {0};"
                    "GRANT SELECT ON ALL SEQUENCES IN SCHEMA music TO {0}",
                    role));
    url = server.url(target.name(), role + ":pw");
  }
  void hideSomeRows(std::string_view table) const {
    target.query(
        fmt::format("ALTER TABLE {0} ENABLE ROW LEVEL SECURITY;"
                    "CREATE POLICY mine ON {0} USING (imaxsoft13_seq_no < 3)",
                    table));
  }
  [[nodiscard]] Outcome exportSet(const std::string& set) const {
    return program({"otexport", url, "--set", set, "--format", "csv", "-o", set + ".csv"});
  }
  [[nodiscard]] Outcome check() const { return program({"otintegrity", "--target", url}); }

  void expectReadersToStop() const {
    const std::string_view cause = "row security may hide rows of music.selections";
    EXPECT_TRUE(exits(exportSet("SELECTIONS"), 4, {cause}));
    EXPECT_FALSE(exists(folder / "SELECTIONS.csv"));
    EXPECT_TRUE(exits(check(), 1, {cause}));
    const Outcome compared = program({"otintegrity", "--target", url, "--source", root});
    EXPECT_TRUE(exits(compared, 1, {"could not be compared", cause}));
    EXPECT_TRUE(lacks(compared.err, {"has no row for"}));
    EXPECT_TRUE(exits(program({"otclean", "--target", url, "--dry-run"}), 4, {cause}));
    EXPECT_TRUE(exits(program({"otanalyzer", "--target", url}), 4, {cause}));
    EXPECT_TRUE(exits(exportSet("ALBUMS"), 0));
  }

  std::string owner;
};

TEST_F(RowSecurity, AReportingRoleIsNotGivenPartOfATable) {
  loadAsOwner();
  hideSomeRows("selections");
  EXPECT_TRUE(equalsSource());
  logOnAsReporter();
  expectReadersToStop();
  writeFile(folder / "new.schema", replaceAll(readFile(projectFolder() / "samples/music/MUSIC.schema"), "X80;", "X2;"));
  target.query("DROP POLICY mine ON selections");
  EXPECT_TRUE(exits(program({"tisqlchg", "new.schema", "-d", "MUSIC", "--dry-run"}), 4, {"row security may hide"}));
}

TEST_F(RowSecurity, NorIsTheOwnerWhenItIsForced) {
  loadAsOwner();
  hideSomeRows("selections");
  target.query("ALTER TABLE selections FORCE ROW LEVEL SECURITY");
  expectReadersToStop();
  EXPECT_TRUE(exits(migrate({"--resume"}), 4, {"row security may hide rows of music.selections"}));
  EXPECT_TRUE(exits(program({"otclean", "--target", url}), 4, {"row security may hide"}));
  EXPECT_EQ(target.text("SELECT count(*) FROM selections_a"), "8");
}

TEST_F(RowSecurity, AHiddenMasterMakesNoOrphans) {
  loadAsOwner();
  hideSomeRows("albums");
  logOnAsReporter();
  const Outcome outcome = check();
  EXPECT_TRUE(exits(outcome, 1, {"row security may hide rows of music.albums"}));
  EXPECT_TRUE(contains(outcome.out, {" 1 fault,"}));
}

TEST_F(RowSecurity, OnlyOurOwnPolicyMayGuardTheKeptBytes) {
  loadAsOwner();
  logOnAsReporter();
  EXPECT_TRUE(exits(exportSet("ALBUMS"), 0));
  target.query("CREATE POLICY mine ON ot_kept AS RESTRICTIVE USING (seq_no < 3)");
  EXPECT_TRUE(exits(exportSet("LOG"), 4, {"row security may hide rows of music.ot_kept"}));
}

TEST_F(RowSecurity, AClassRoleWithoutAPolicyIsAFault) {
  loadAsOwner();
  target.query("ALTER TABLE log ENABLE ROW LEVEL SECURITY");
  EXPECT_TRUE(exits(check(), 1, {"of class 10 sees no row of music.log", "of class 30 sees no row"}));
  target.query(fmt::format("CREATE POLICY mine ON log TO R{}music_10 USING (true)", target.name()));
  const Outcome partly = check();
  EXPECT_TRUE(exits(partly, 1, {"of class 30 sees no row"}));
  EXPECT_TRUE(lacks(partly.err, {"of class 10"}));
  target.query("ALTER POLICY mine ON log TO PUBLIC");
  EXPECT_TRUE(exits(check(), 0));
}

TEST_F(RowSecurity, ALoadWarnsIfAnEventTriggerHasEnabledIt) {
  target.query(R"(CREATE FUNCTION public.guard() RETURNS event_trigger LANGUAGE plpgsql AS $$ DECLARE made text; BEGIN
        FOR made IN SELECT object_identity FROM pg_event_trigger_ddl_commands() WHERE object_type = 'table' LOOP
          EXECUTE 'ALTER TABLE ' || made || ' ENABLE ROW LEVEL SECURITY';
        END LOOP; END $$;
      CREATE EVENT TRIGGER guard ON ddl_command_end WHEN TAG IN ('CREATE TABLE') EXECUTE FUNCTION public.guard())");
  EXPECT_TRUE(exits(migrateWithRoles(), 0, {"warning", "the class roles will see no rows"}));
  EXPECT_EQ(schemas(), "music ot");
  EXPECT_TRUE(exits(check(), 1, {"of class 10 sees no row of music.albums"}));
}

}  // namespace
}  // namespace tf::test
