#include "image/emulator/written_base.h"

namespace tf::test {
namespace {

std::optional<Error::Cause> causeOfFailing(Connection& connection, const std::string& sql) {
  try {
    connection.execute(sql);
  } catch (const Error& error) {
    return error.cause();
  }
  return std::nullopt;
}

ON_BOTH_ENGINES(Sessions);

TEST_P(Sessions, LockedTablesKeepOtherWritersOutUntilTheTransactionEnds) {
  ASSERT_TRUE(exits(migrate(writeLedger(folder.path())), 0));
  const WrittenBase first(target.address(), "LEDGER");
  const WrittenBase second(target.address(), "LEDGER");
  const std::string kinds = first.base->qualified(first.base->catalog.plan.tables.at(0));
  const auto lock = [&](const SqlBase& base) {
    return base.session->lockTables(*base.connection, base.catalog.schema, {kinds}, Seconds(0));
  };
  std::unique_ptr<Transaction> held = lock(*first.base);
  ASSERT_NE(held, nullptr);
  EXPECT_EQ(lock(*second.base), nullptr);
  Connection& other = *second.base->connection;
  if (GetParam() == Engine::Postgresql) other.execute("SET lock_timeout = 1");
  EXPECT_EQ(causeOfFailing(other, "UPDATE " + kinds + " SET LABEL = 'zz'"), Error::Cause::Busy);
  EXPECT_EQ(other.integer("SELECT count(*) FROM " + kinds), 2);
  held.reset();
  EXPECT_NE(lock(*second.base), nullptr);
}

using ServerSessions = EngineTest;
INSTANTIATE_TEST_SUITE_P(On, ServerSessions, testing::Values(Engine::Postgresql), testing::PrintToStringParamName());

TEST_P(ServerSessions, ALostConnectionIsToldFromAFailedStatement) {
  const std::unique_ptr<Target> server = makeTarget(target.address());
  const std::unique_ptr<Session> session = server->session();
  const std::unique_ptr<Connection> connection = server->connect(Intent::Read);
  EXPECT_EQ(causeOfFailing(*connection, "SELECT absent"), Error::Cause::Other);
  EXPECT_TRUE(session->isConnected(*connection));
  EXPECT_EQ(causeOfFailing(*connection, "SELECT pg_terminate_backend(pg_backend_pid())"), Error::Cause::ConnectionLost);
  EXPECT_FALSE(session->isConnected(*connection));
}

}  // namespace
}  // namespace tf::test
