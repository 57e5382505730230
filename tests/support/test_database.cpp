#include "support/test_database.h"

#include <ostream>

#include "core/base/enum_names.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "support/mariadb_server.h"
#include "support/postgres_server.h"
#include "support/sql_session.h"

namespace tf::test {

std::ostream& operator<<(std::ostream& stream, Engine engine) {
  return stream << enumNames<Engine>("Sqlite", "Postgresql", "Mariadb").of(engine);
}

QueryResult querySqlite(const FilePath& file, const std::string& sql) {
  return SqlSession(Engine::Sqlite, file).query(sql);
}

QueryResult queryPostgres(const std::string& url, const std::string& sql) {
  return SqlSession(Engine::Postgresql, url).query(sql);
}

TestDatabase::TestDatabase(Engine engine, std::string schema) : engine_(engine), schema_(std::move(schema)) { renew(); }

void TestDatabase::renew() {
  if (engine_ == Engine::Sqlite) {
    address_ = folder_ / "target.db";
    std::filesystem::remove(address_);
  } else if (engine_ == Engine::Postgresql) {
    name_ = PostgresServer::shared().createDatabase();
    address_ = PostgresServer::shared().url(name_);
  } else {
    MariadbServer::shared().dropEverything();
    address_ = MariadbServer::shared().socket();
  }
}

QueryResult TestDatabase::query(const std::string& sql) const {
  if (engine_ == Engine::Sqlite) return querySqlite(address_, sql);
  if (engine_ == Engine::Mariadb) {
    const std::string statements = schema_.empty() ? sql : fmt::format("USE {}; {}", upperCase(schema_), sql);
    return account_.user.empty() ? MariadbServer::shared().query(statements)
                                 : MariadbServer::shared().query(statements, account_);
  }
  std::string logon = lowerCase(account_.user) + ":";
  for (const char c : account_.password) logon += fmt::format("%{:02X}", static_cast<std::uint8_t>(c));
  return queryPostgres(account_.user.empty() ? address_ : PostgresServer::shared().url(name_, logon),
                       fmt::format("SET search_path = {}, ot, public; {}", schema_.empty() ? "public" : schema_, sql));
}

std::string TestDatabase::text(const std::string& sql) const {
  std::vector<std::string> rows;
  for (const TextRow& row : query(sql).rows) rows.push_back(join(row, "|"));
  return join(rows, " ");
}

std::string TestDatabase::errorOf(const std::string& sql) const {
  try {
    query(sql);
    return "";
  } catch (const Error& error) {
    return error.what();
  }
}

}  // namespace tf::test
