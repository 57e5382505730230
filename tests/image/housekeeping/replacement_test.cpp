// What becomes of users' settings and of running programs when PostgreSQL tables are made anew.
#include <thread>

#include "core/target/target.h"
#include "image/emulator/libot_caller.h"
#include "server_test.h"

namespace tf::test {
namespace {

class Replacement : public ServerTest {
 protected:
  // Of ALBUMS and all that belongs to it, as pg_dump writes it.
  [[nodiscard]] std::string definition() const {
    std::string lines;
    const std::string dump = mustRun({{"pg_dump", "--schema-only", "--table=music.*albums", target.address()}});
    for (const std::string_view line : split(dump, '\n')) {
      if (!line.starts_with('\\')) lines += replaceAll(line, "varying(100)", "varying(80)") + "\n";
    }
    return lines;
  }
};

TEST_F(Replacement, WhatUsersSetOnATableIsKept) {
  ASSERT_TRUE(exits(migrate(), 0));
  const std::string space = "space_" + target.name();
  create_directory(folder / "space");
  std::filesystem::permissions(folder.path(), std::filesystem::perms::others_exec, std::filesystem::perm_options::add);
  giveToUnprivilegedUser(folder / "space");
  queryPostgres(url, fmt::format("CREATE TABLESPACE {} LOCATION '{}'", space, (folder / "space").string()));
  const std::string plain = definition();
  target.query(fmt::format(R"(CREATE ROLE "Reader {0}"; CREATE ROLE keeper_{0};
      ALTER TABLE albums OWNER TO keeper_{0}, ENABLE ROW LEVEL SECURITY, REPLICA IDENTITY USING INDEX i02_albums,
        CLUSTER ON i01_albums, SET (autovacuum_enabled = off, toast.autovacuum_enabled = off), SET TABLESPACE {1},
        ALTER medium SET STATISTICS 7, ALTER medium SET (n_distinct = 3), ALTER medium SET STORAGE MAIN,
        ALTER mfgcode SET COMPRESSION pglz;
      ALTER INDEX i02_albums SET (fillfactor = 50); ALTER INDEX i01_albums SET TABLESPACE {1};
      GRANT SELECT, UPDATE (medium) ON albums TO "Reader {0}" WITH GRANT OPTION; GRANT INSERT ON albums TO PUBLIC;
      GRANT USAGE ON s01_albums TO "Reader {0}";
      COMMENT ON TABLE albums IS 'it''s $body$'; COMMENT ON COLUMN albums.medium IS 'LP or CD';
      COMMENT ON INDEX i02_albums IS 'serial'; COMMENT ON CONSTRAINT i01_albums ON albums IS 'key';
      COMMENT ON TRIGGER ti1_albums ON albums IS 'numbers '' $body$')",
                           target.name(), space));
  const std::string customised = definition();
  ASSERT_NE(customised, plain);
  ASSERT_TRUE(exits(migrate({"--replace"}), 0));
  EXPECT_EQ(definition(), customised);
  ASSERT_TRUE(exits(widenComments(), 0));
  EXPECT_EQ(definition(), customised);
  // The tablespace's folder goes with this test.
  queryPostgres(server.url("postgres"), "DROP DATABASE " + target.name() + " WITH (FORCE)");
  queryPostgres(server.url("postgres"), "DROP TABLESPACE " + space);
}

TEST_F(Replacement, WhatCannotBeKeptIsRefusedByName) {
  ASSERT_TRUE(exits(migrate(), 0));
  target.query(R"(ALTER TABLE albums ALTER medium SET DEFAULT 'CD', ALTER mfgcode DROP NOT NULL,
        ALTER albumtitle TYPE text, FORCE ROW LEVEL SECURITY, ADD CONSTRAINT cheap CHECK (albumcost < 100000);
      ALTER TABLE composers ADD nickname text; CREATE POLICY mine ON albums USING (true);
      CREATE STATISTICS pairs ON medium, mfgcode FROM albums; CREATE PUBLICATION feed FOR TABLE albums;
      ALTER TABLE selections ALTER CONSTRAINT f01_selections DEFERRABLE; ALTER TABLE albums DISABLE TRIGGER ti1_albums;
      CREATE RULE quiet AS ON DELETE TO composers DO INSTEAD NOTHING;
      CREATE TABLE public.everything (); ALTER TABLE selections INHERIT public.everything, SET UNLOGGED)");
  for (const Outcome& outcome : {migrate({"--replace"}), widenComments()}) {
    EXPECT_TRUE(exits(
        outcome, 2,
        {"changed default on column medium", "changed NOT NULL on column mfgcode", "changed type on column albumtitle",
         "forced row security on table music.albums", "cheap", "nickname", "policy mine", "pairs", "feed", "quiet",
         "parent table", "UNLOGGED", "changed key f01_selections", "trigger ti1_albums"}));
  }
}

TEST_F(Replacement, SettingsFollowARenamedTableAndStopTheLossOfTheirColumn) {
  ASSERT_TRUE(exits(migrate(), 0));
  target.query("COMMENT ON TABLE albums IS 'all'; COMMENT ON COLUMN albums.medium IS 'LP or CD'");
  writeFile(folder / "rules.toml", "[item.MEDIUM]\nname = \"CARRIER\"\n");
  EXPECT_TRUE(exits(migrate({"--replace", "--rules", "rules.toml"}), 2, {"the comment on column medium"}));
  writeFile(folder / "rules.toml", "[set.ALBUMS]\nname = \"DISCS\"\n");
  ASSERT_TRUE(exits(migrate({"--replace", "--rules", "rules.toml"}), 0));
  EXPECT_EQ(target.text("SELECT obj_description('discs'::regclass), col_description('discs'::regclass, 3)"),
            "all|LP or CD");
}

TEST_F(Replacement, ACopyThatReplacesAnotherKeepsAndRefusesAlike) {
  ASSERT_TRUE(exits(migrate(), 0));
  const Words copy{"otdbcopy", "-d", "MUSIC", "-n", "TWIN", "--replace"};
  ASSERT_TRUE(exits(program(copy), 0));
  ASSERT_TRUE(exits(program(copy + Words{"-x", "later"}), 0));
  const Command script{{folder / "OTCopyDB_later.EXECUTE"}};
  target.query("ALTER TABLE twin.albums ENABLE ROW LEVEL SECURITY; COMMENT ON TABLE twin.albums IS 'mine'");
  ASSERT_TRUE(exits(run(script), 0));
  ASSERT_TRUE(exits(program(copy), 0));
  EXPECT_EQ(
      target.text("SELECT relrowsecurity, obj_description(oid) FROM pg_class WHERE oid = 'twin.albums'::regclass"),
      "t|mine");
  target.query("ALTER TABLE twin.albums ALTER medium SET DEFAULT 'CD'");
  EXPECT_TRUE(exits(program(copy), 2, {"changed default on column medium of table twin.albums"}));
  target.query("ALTER TABLE twin.albums FORCE ROW LEVEL SECURITY");
  EXPECT_TRUE(contains(run(script).err, {"would not keep the forced row security"}));
}

TEST_F(Replacement, TheOwnerStaysWhoeverReplaces) {
  const std::string role = logOnAsNewRole();
  target.query(fmt::format("GRANT CREATE ON DATABASE {} TO {}", target.name(), role));
  ASSERT_TRUE(exits(migrate(), 0));
  ASSERT_TRUE(exits(
      program({"otmigrate", root, target.address(), "--replace", "--security", "--role-prefix", target.name()}), 0));
  EXPECT_EQ(target.text("SELECT relowner::regrole::text FROM pg_class WHERE relnamespace = 'music'::regnamespace "
                        "UNION SELECT proowner::regrole::text FROM pg_proc WHERE pronamespace = 'music'::regnamespace"),
            role);
  EXPECT_TRUE(equalsSource());
}

TEST_F(Replacement, NoRightComesBackThatWasTakenAway) {
  const std::string reader = "reader_" + target.name();
  target.query(fmt::format("CREATE ROLE {0}; ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO {0}", reader));
  ASSERT_TRUE(exits(migrate(), 0));
  target.query(fmt::format("REVOKE ALL ON albums FROM {}; GRANT SELECT ON log TO PUBLIC", reader));
  const std::string rights = fmt::format(
      "SELECT has_table_privilege('{0}', 'albums', 'SELECT'), "
      "has_table_privilege('{0}', 'composers', 'SELECT'), has_table_privilege('public', 'log', 'SELECT')",
      reader);
  ASSERT_TRUE(exits(migrate({"--replace"}), 0));
  EXPECT_EQ(target.text(rights), "f|t|t");
  ASSERT_TRUE(exits(migrate({"--replace", "--security", "--role-prefix", target.name()}), 0));
  EXPECT_EQ(target.text(rights), "f|t|f");
}

using ReplacementBesideLibot = KennelTest;
INSTANTIATE_TEST_SUITE_P(On, ReplacementBesideLibot, testing::Values(Engine::Postgresql),
                         testing::PrintToStringParamName());

TEST_P(ReplacementBesideLibot, IsRefusedBeforeTheLoad) {
  ASSERT_EQ(db.open(5), 0);
  EXPECT_TRUE(exits(migrate(folder / "KENNEL", {"--replace"}), 4,
                    {"KENNEL is open through libot", std::to_string(::getpid())}));
  EXPECT_EQ(target.text("SELECT count(*) FROM pg_namespace WHERE nspname ~ 'unfinished'"), "0");
  ASSERT_EQ(db.close(), 0);
  EXPECT_TRUE(exits(migrate(folder / "KENNEL", {"--replace"}), 0));
}

TEST_P(ReplacementBesideLibot, WaitsForAResumeIfAProgramOpensDuringTheLoad) {
  // The run stops at its first index until this lock is let go.
  target.query(
      "CREATE FUNCTION public.pause() RETURNS event_trigger LANGUAGE plpgsql AS 'BEGIN PERFORM "
      "pg_advisory_xact_lock_shared(7); END';"
      "CREATE EVENT TRIGGER pause ON ddl_command_start WHEN TAG IN ('CREATE INDEX') EXECUTE FUNCTION public.pause()");
  std::unique_ptr<Connection> holder = makeTarget(target.address())->connect(Intent::Read);
  holder->execute("SELECT pg_advisory_lock(7)");
  Process replacement({{programPath("otmigrate"), folder / "KENNEL", target.address(), "--replace"}});
  while (holder->integer("SELECT count(*) FROM pg_locks WHERE NOT granted") == 0)
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  ASSERT_EQ(db.open(5), 0);
  holder.reset();
  EXPECT_TRUE(exits(replacement.wait(), 4, {"open through libot", "--resume"}));
  EXPECT_EQ(db.get("OWNERS;", 7, "AB"), 0);
  ASSERT_EQ(db.close(), 0);
  EXPECT_TRUE(exits(migrate(folder / "KENNEL", {"--resume"}), 0));
}

}  // namespace
}  // namespace tf::test
