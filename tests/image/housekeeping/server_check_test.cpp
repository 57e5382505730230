// The check before the load, and the dry run.
#include <sys/socket.h>
#include <sys/un.h>

#include <cstring>

#include "core/base/descriptor.h"
#include "core/target/target.h"
#include "server_test.h"
#include "support/models/model_builder.h"
#include "support/models/random_database.h"

namespace tf::test {
namespace {

class ServerCheck : public ServerTest {
 protected:
  void useEncoding(std::string_view encoding) {
    url = server.url(server.createDatabase(fmt::format("TEMPLATE template0 ENCODING '{}' LOCALE 'C'", encoding)));
  }
  void useKeys(const std::string& name, std::string_view type, const std::vector<std::string>& keys) {
    const Model model = ModelBuilder("KEYS")
                            .item("CODE", type)
                            .set("CODES", SetKind::Manual, {"CODE"}, 5, 1)
                            .set("USES", SetKind::Detail, {"CODE>CODES"}, 5, 1)
                            .build();
    create_directory(folder / name);
    root = writeDatabase(folder / name, model, {keys, keys});
  }
};

TEST_F(ServerCheck, EveryObstacleIsNamedAtOnceAndItsRemedyLiftsIt) {
  ASSERT_TRUE(exits(program({"otmigrate", fixtureRoot("depot"), url}), 0));
  const std::string role = logOnAsNewRole();
  target.query(fmt::format("ALTER ROLE {} SET default_transaction_read_only = on", role));
  const Words options{"--security", "--role-prefix", target.name()};
  EXPECT_TRUE(exits(migrate(options), 4,
                    {"nothing was changed", "default_transaction_read_only", "GRANT CREATE ON DATABASE",
                     "GRANT USAGE ON SCHEMA ot", "ot.tiset, ot.tiset_field, ot.tiset_key", "CREATEROLE"}));
  EXPECT_EQ(schemas(), "depot ot");

  const Outcome dry = migrate(options + Words{"--dry-run", "--json"});
  EXPECT_EQ(dry.status, 4);
  const Json report = reportOf(dry);
  EXPECT_EQ(report["verdict"].text(), "not-ready");
  ASSERT_EQ(report["obstacles"].elements().size(), 5U);
  for (const Json& obstacle : report["obstacles"].elements())
    target.query(obstacle["remedy"].text().substr(std::strlen("run ")));
  EXPECT_TRUE(exits(migrate(options + Words{"--dry-run"}), 0));
  EXPECT_EQ(schemas(), "depot ot");
  EXPECT_EQ(target.text(fmt::format("SELECT count(*) FROM pg_roles WHERE rolname LIKE '{}music%'", target.name())),
            "0");
  EXPECT_TRUE(exits(migrate(options), 0));
}

TEST_F(ServerCheck, ARefusalKeepsItsCodeInADryRunAndBesideObstacles) {
  ASSERT_TRUE(exits(migrate(), 0));
  EXPECT_TRUE(exits(migrate({"--dry-run"}), 2, {"already holds MUSIC"}));
  EXPECT_TRUE(exits(migrate({"--dry-run", "--replace"}), 0));
  target.query("CREATE VIEW public.mine AS TABLE music.albums");
  setForDatabase("default_transaction_read_only = on");
  EXPECT_TRUE(exits(migrate({"--replace"}), 2, {"view", "mine", "default_transaction_read_only"}));
}

TEST_F(ServerCheck, ADryRunJudgesTheSourceAndMakesNoFile) {
  url = folder / "new/music.db";
  const Outcome sound = migrate({"--dry-run", "--json"});
  ASSERT_TRUE(exits(sound, 0));
  EXPECT_EQ(reportOf(sound)["verdict"].text(), "ready");
  EXPECT_EQ(reportOf(sound)["read"].integer<int>(), 34);
  root = fixtureRoot("music-damaged");
  const Outcome damaged = migrate({"--dry-run"});
  EXPECT_TRUE(exits(damaged, 1, {"its key 9999 has no entry"}));
  EXPECT_TRUE(contains(damaged.out, {"nothing was written", "DAMAGED"}));
  EXPECT_TRUE(filesIn(folder.path()).empty());
}

TEST_F(ServerCheck, AnotherOwnersTablesStopAReplacementAndASync) {
  ASSERT_TRUE(exits(migrate(), 0));
  const std::string role = logOnAsNewRole();
  target.query(
      fmt::format("GRANT CREATE ON DATABASE {0} TO {1}; GRANT ALL ON SCHEMA music, ot TO {1};"
                  "GRANT ALL ON ALL TABLES IN SCHEMA music, ot TO {1}",
                  target.name(), role));
  EXPECT_TRUE(exits(migrate({"--replace"}), 4, {"nothing was changed", "belong to tester"}));
  EXPECT_TRUE(exits(sync(), 4, {"nothing was changed", "belong to tester"}));
}

TEST_F(ServerCheck, AnEventTriggerThatForbidsTablesIsFoundByADryRun) {
  target.query(
      "CREATE FUNCTION public.frozen() RETURNS event_trigger LANGUAGE plpgsql AS 'BEGIN RAISE ''change freeze''; END';"
      "CREATE EVENT TRIGGER frozen ON ddl_command_start WHEN TAG IN ('DROP TABLE') EXECUTE FUNCTION public.frozen()");
  const Outcome outcome = migrate({"--dry-run"});
  EXPECT_EQ(outcome.status, 4);
  EXPECT_TRUE(contains(outcome.out, {"NOT READY", "change freeze"}));
}

TEST_F(ServerCheck, ANarrowEncodingServesWhereTheDataFits) {
  useEncoding("LATIN1");
  // In Roman-8, C5 is e with an acute accent, and EB is S with a caron.
  useKeys("fits", "X2", {"a\xC5"});
  ASSERT_TRUE(exits(migrate(), 0));
  EXPECT_EQ(queryPostgres(url, "SELECT convert_to(code, 'LATIN1') FROM keys.codes").rows.at(0).at(0), "61E9");

  useKeys("lacks", "X2", {"a\xC5", "b\xEB"});
  const Outcome replaced = migrate({"--replace"});
  EXPECT_TRUE(exits(replaced, 4, {"nothing was changed", "LATIN1", "Š", "codes.code", "ENCODING 'UTF8'"}));
  EXPECT_TRUE(lacks(replaced.err, {"--resume", "é"}));
  EXPECT_TRUE(exits(sync({"--dry-run"}), 4, {"LATIN1", "Š"}));
  EXPECT_EQ(schemasAt(url), "keys ot");
  for (const char* encoding : {"WIN1252", "SQL_ASCII"}) {
    useEncoding(encoding);
    EXPECT_TRUE(exits(migrate(), 0)) << encoding;
  }
}

TEST_F(ServerCheck, AKeyPastTheIndexRowLimitIsForeseenUnlessItCompresses) {
  constexpr std::size_t kLength = 4000;
  useKeys("plain", "16X250", {std::string(kLength, 'k')});
  ASSERT_TRUE(exits(migrate(), 0));

  Dice dice(1);
  std::string noise;
  while (noise.size() < kLength) noise += static_cast<char>(dice.roll('!', '~'));
  useKeys("noisy", "16X250", {noise});
  const Outcome outcome = migrate({"--replace"});
  EXPECT_TRUE(
      exits(outcome, 4, {"nothing was changed", "CODE of CODES", "CODE of USES record 1", "4000 bytes", "2704"}));
  EXPECT_TRUE(lacks(outcome.err, {"--resume"}));
  EXPECT_EQ(schemas(), "keys ot");
}

TEST_F(ServerCheck, ALimitOnTemporaryFilesIsHeldAgainstTheLargestSort) {
  const Model model = ModelBuilder("MANY").item("N", "X2").set("ENTRIES", SetKind::Detail, {"N"}, 60000, 200).build();
  root = writeDatabase(folder.path(), model, {std::vector<std::string>(60000, "ab")});
  setForDatabase("temp_file_limit = '100kB'");
  EXPECT_TRUE(exits(migrate(), 0));
  setForDatabase("maintenance_work_mem = '1MB'");
  EXPECT_TRUE(exits(migrate({"--replace"}), 4, {"nothing was changed", "temp_file_limit is 100kB"}));
}

TEST_F(ServerCheck, ResumingIsNotAdvisedForDataThatTheServerRefuses) {
  target.query(
      "CREATE FUNCTION public.refuse() RETURNS event_trigger LANGUAGE plpgsql AS "
      "'BEGIN IF current_query() ~ ''I01_LOG'' THEN RAISE USING ERRCODE = current_setting(''test.state''); END IF; "
      "END';"
      "CREATE EVENT TRIGGER refuse ON ddl_command_start EXECUTE FUNCTION public.refuse()");
  setForDatabase("test.state = 'program_limit_exceeded'");
  const Outcome lasting = migrate();
  EXPECT_EQ(lasting.status, 4);
  EXPECT_TRUE(lacks(lasting.err, {"--resume"}));
  EXPECT_EQ(schemas(), "");
  setForDatabase("test.state = 'disk_full'");
  EXPECT_TRUE(exits(migrate(), 4, {"--resume"}));
  EXPECT_EQ(schemas(), "music$unfinished");
}

TEST_F(ServerCheck, ARefusedLogonIsKnownByItsCodeAndNotItsWords) {
  const std::string role = logOnAsNewRole();
  const auto causeOf = [](const std::string& address) {
    try {
      std::ignore = makeTarget(address)->connect(Intent::Read);
    } catch (const Error& failure) {
      EXPECT_TRUE(lacks(failure.what(), {"LOCATION", ".c:"}));
      return std::optional(failure.cause());
    }
    return std::optional<Error::Cause>();
  };
  EXPECT_EQ(causeOf(server.url(target.name(), role + ":wrong")), Error::Cause::LogonRefused);
  EXPECT_EQ(causeOf(server.url("absent", role + ":pw")), Error::Cause::Other);
  target.query(fmt::format("ALTER ROLE {} CONNECTION LIMIT 0", role));
  EXPECT_EQ(causeOf(url), Error::Cause::NoFreeConnection);
  EXPECT_TRUE(exits(migrate(), 4, {"CONNECTION LIMIT"}));
}

TEST_F(ServerCheck, AHostThatTakesTheConnectionAndNeverAnswersIsPassedOver) {
  const Descriptor silent(::socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
  sockaddr_un address{.sun_family = AF_UNIX};
  (folder / ".s.PGSQL.5432").string().copy(address.sun_path, sizeof address.sun_path - 1);
  ASSERT_EQ(::bind(silent.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address), 0);
  ASSERT_EQ(::listen(silent.get(), 8), 0);
  const std::string start =
      fmt::format("postgresql://tester@/postgres?connect_timeout=1&host={}", folder.path().string());
  EXPECT_TRUE(throws([&] { std::ignore = makeTarget(start)->connect(Intent::Read); }, ExitCode::OutputFailed,
                     {"no answer within connect_timeout"}));
  EXPECT_EQ(makeTarget(start + "," + server.socketFolder().string())->connect(Intent::Read)->integer("SELECT 7"), 7);
}

}  // namespace
}  // namespace tf::test
