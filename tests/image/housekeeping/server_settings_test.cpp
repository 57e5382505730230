// Every program on servers as people configure them.
#include "server_test.h"
#include "support/models/model_builder.h"
#include "support/pgbouncer.h"

namespace tf::test {
namespace {

constexpr const char* kAddComposer =
    "DBOPEN,MUSIC;,MGR;,3\nDBPUT,0,COMPOSERS;,1,LIST='COMPOSERNAME',DATA='Back\\\\slash'\n"
    "DBPUT,0,COMPOSERS;,1,LIST='COMPOSERNAME',DATA='Satie'\nDBGET,0,COMPOSERS;,7,ARG='Satie'\nDBDELETE,0,COMPOSERS;,"
    "1\n";

class ServerSettings : public ServerTest {
 protected:
  // Each program that writes, on a migration that is there. `before` is called ahead of each.
  void maintain(const std::function<void()>& before = [] {}) {
    const std::string composers =
        "SELECT count(*) FROM music.composers WHERE composername IN ('Satie', 'Back' || chr(92) || 'slash')";
    const auto count = [&] { return queryPostgres(target.address(), composers).rows.at(0).at(0); };
    before();
    EXPECT_TRUE(exits(program({"tidrv"}, kAddComposer), 0));
    EXPECT_EQ(count(), "1");
    for (const Words& words : {Words{"otsync", root, url, "--force"},
                               {"otclean"},
                               {"otdbcopy", "-d", "MUSIC", "-n", "TWIN"},
                               {"otmigrate", root, url, "--replace", "--security", "--role-prefix", target.name()},
                               {"otmigrate", root, url, "--resume"}}) {
      before();
      EXPECT_TRUE(exits(program(words), 0)) << words[0];
      EXPECT_EQ(count(), "0");
    }
    EXPECT_TRUE(equalsSource());
    before();
    EXPECT_TRUE(exits(widenComments(), 0));
    before();
    EXPECT_TRUE(exits(program({"otdbpurge", "-d", "MUSIC", "--yes"}), 0));
  }

  // As the first release left them.
  void forgetReplicaIdentities() const {
    for (const char* table : {"music.ot_database", "music.door_sync", "ot.tiset", "ot.tiset_field", "ot.tiset_key"})
      target.query(fmt::format("ALTER TABLE {} REPLICA IDENTITY DEFAULT", table));
  }
};

TEST_F(ServerSettings, APublicationOfAllTablesStopsNoProgram) {
  target.query("CREATE PUBLICATION everything FOR ALL TABLES");
  ASSERT_TRUE(exits(migrate({"--sets", "LOG"}), 0));
  ASSERT_TRUE(exits(migrate({"--resume"}), 0));
  maintain([this] { forgetReplicaIdentities(); });
}

TEST_F(ServerSettings, ANewCatalogIsReadyForALaterPublication) {
  ASSERT_TRUE(exits(migrate(), 0));
  target.query("CREATE PUBLICATION everything FOR ALL TABLES");
  for (const char* table : {"ot_database", "door_sync", "tiset", "tiset_field", "tiset_key"})
    EXPECT_EQ(target.errorOf(fmt::format("DELETE FROM {}", table)), "");
}

TEST_F(ServerSettings, APublishedSharedTableThatOnlyItsOwnerCanMendIsNamed) {
  ASSERT_TRUE(exits(migrate(), 0));
  forgetReplicaIdentities();
  target.query(
      fmt::format("CREATE PUBLICATION everything FOR ALL TABLES; GRANT CREATE ON DATABASE {0} TO {1};"
                  "GRANT USAGE ON SCHEMA ot TO {1}; GRANT ALL ON ALL TABLES IN SCHEMA ot TO {1}",
                  target.name(), logOnAsNewRole()));
  EXPECT_TRUE(exits(migrate({"--name", "OTHER"}), 4, {"as tester, run ALTER TABLE ot.tiset REPLICA IDENTITY FULL"}));
}

TEST_F(ServerSettings, NoDefaultOfASessionBreaksOrFalsifiesARun) {
  // A table's row type would hide the built-in type of that name.
  target.query("CREATE TABLE public.date (); CREATE TABLE public.text (); CREATE TABLE public.pg_class ()");
  // The timeout must leave a session time to lift it, so one statement is made slow.
  target.query(
      "CREATE FUNCTION public.dawdle() RETURNS event_trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(0.5); END'; "
      "CREATE EVENT TRIGGER dawdle ON ddl_command_end WHEN TAG IN ('DROP SCHEMA') EXECUTE FUNCTION public.dawdle()");
  const std::string role = logOnAsNewRole("SUPERUSER");
  for (const char* setting :
       {"search_path = public, pg_catalog", "DateStyle = 'German, DMY'", "bytea_output = escape",
        "extra_float_digits = -15", "standard_conforming_strings = off", "default_transaction_isolation = serializable",
        "row_security = off", "default_transaction_deferrable = on", "array_nulls = off", "transform_null_equals = on",
        "exit_on_error = on", "session_replication_role = replica", "client_encoding = LATIN1",
        "statement_timeout = 400", "lock_timeout = 1", "idle_in_transaction_session_timeout = 1",
        "quote_all_identifiers = on"})
    target.query(fmt::format("ALTER ROLE {} SET {}", role, setting));
  ASSERT_TRUE(exits(program({"otmigrate", fixtureRoot("depot"), url}), 0));
  target.useSchema("depot");
  EXPECT_TRUE(holdsFixture(target, "depot"));
  EXPECT_TRUE(exits(program({"otdbpurge", "--yes"}), 0));
  ASSERT_TRUE(exits(migrate(), 0));
  maintain();
}

TEST_F(ServerSettings, JobsMakeDoWithTheConnectionsThatThereAre) {
  const std::string role = logOnAsNewRole();
  target.query(fmt::format("GRANT CREATE ON DATABASE {} TO {}", target.name(), role));
  for (const int limit : {1, 3}) {
    target.query(fmt::format("ALTER ROLE {} CONNECTION LIMIT {}", role, limit));
    EXPECT_TRUE(exits(migrate({"--jobs", "8", "--replace"}), 0)) << limit;
    EXPECT_TRUE(exits(migrate({"--jobs", "8", "--resume"}), 0)) << limit;
    EXPECT_TRUE(exits(program({"otintegrity", "--source", root}), 0)) << limit;
    EXPECT_EQ(target.text("SELECT count(*) FROM pg_constraint WHERE contype = 'f' AND convalidated"), "5");
  }
  EXPECT_TRUE(holdsFixture(target, "music"));
}

TEST_F(ServerSettings, APoolerThatSharesSessionsIsRefusedBeforeAnythingIsSet) {
  ASSERT_TRUE(exits(migrate(), 0));
  for (const char* settings : {"pool_mode = transaction", "pool_mode = statement\ndefault_pool_size = 1",
                               "pool_mode = transaction\nserver_round_robin = 1\nmin_pool_size = 2"}) {
    const PgBouncer pooler(server, settings);
    url = pooler.url(target.name());
    for (const Outcome& outcome :
         {migrate({"--replace"}), sync(), widenComments(), program({"otclean"}), program({"otdbpurge", "--yes"})})
      EXPECT_TRUE(exits(outcome, 4, {"pool_mode = transaction", "session mode"})) << settings;
    EXPECT_TRUE(contains(program({"tidrv"}, "DBOPEN,MUSIC;,MGR;,5\nDBEXPLAIN\n").out, {"pool_mode = transaction"}));
    EXPECT_EQ(
        queryPostgres(
            url,
            "SELECT name FROM pg_settings WHERE source = 'session' AND name !~ '^(application_name|client_encoding)$'")
            .rows.size(),
        0U);
    EXPECT_EQ(target.text("SELECT count(*) FROM pg_locks WHERE locktype = 'advisory'"), "0");
  }
}

TEST_F(ServerSettings, APoolerInSessionModeServesEveryProgram) {
  const PgBouncer pooler(server, "pool_mode = session");
  url = pooler.url(target.name());
  ASSERT_TRUE(exits(migrate(), 0));
  maintain();
}

// Each detail has 16 paths.
FilePath writeWeb(const FilePath& folder, unsigned details) {
  ModelBuilder builder("WEB");
  std::vector<std::string> fields;
  for (unsigned i = 0; i < 16; ++i) {
    const std::string key = fmt::format("K{}", i);
    builder.item(key, "X2").set("M" + key, SetKind::Automatic, {key});
    fields.push_back(fmt::format("{0}>M{0}", key));
  }
  Entries entries(16);
  for (unsigned i = 0; i < details; ++i) {
    builder.set(fmt::format("D{}", i), SetKind::Detail, fields);
    entries.push_back({std::string(32, 'a')});
  }
  create_directory(folder);
  return writeDatabase(folder, builder.build(), entries);
}

// These need a server of their own, which takes seconds to start.
TEST_F(ServerSettings, FewLocksAnAbsentStandbyAndRecoveryAreMetInTurn) {
  PostgresServer small({"max_locks_per_transaction=10"});
  url = small.url("postgres");
  root = writeWeb(folder / "wide", 60);
  EXPECT_TRUE(exits(migrate(), 4, {"nothing was changed", "max_locks_per_transaction", "restart"}));

  root = writeWeb(folder / "web", 40);
  const Words options{"--security", "--no-verify"};
  ASSERT_TRUE(exits(migrate(options), 0));
  EXPECT_TRUE(throws([&] { queryPostgres(url, "DROP SCHEMA web CASCADE"); }, ExitCode::OutputFailed,
                     {"max_locks_per_transaction"}));
  EXPECT_TRUE(exits(migrate(options + Words{"--replace"}), 0));
  EXPECT_EQ(schemasAt(url), "ot web");
  EXPECT_TRUE(exits(program({"otintegrity", "--source", root}), 0));
  EXPECT_TRUE(exits(program({"otdbpurge", "--yes"}), 0));
  EXPECT_EQ(schemasAt(url), "ot");

  root = fixtureRoot("music");
  queryPostgres(url, "CHECKPOINT");
  small.restartWith({"synchronous_standby_names=absent"});
  EXPECT_TRUE(exits(migrate(), 4, {"synchronous_standby_names", "no standby is connected"}));
  queryPostgres(url, "CHECKPOINT");
  writeFile(small.socketFolder() / "data/standby.signal", "");
  std::filesystem::permissions(small.socketFolder() / "data/standby.signal", std::filesystem::perms::all);
  small.restartWith({});
  EXPECT_TRUE(exits(migrate(), 4, {"standby", "connect to the primary"}));
}

}  // namespace
}  // namespace tf::test
