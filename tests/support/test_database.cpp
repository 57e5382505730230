#include "support/test_database.h"

#include <libpq-fe.h>
#include <sqlite3.h>

#include <memory>
#include <ostream>

#include "core/base/enum_names.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "support/mariadb_server.h"
#include "support/postgres_server.h"

namespace tf::test {
namespace {

std::string sqliteText(sqlite3_stmt* statement, int column) {
  const int type = sqlite3_column_type(statement, column);
  if (type == SQLITE_NULL) return std::string(kNull);
  if (type == SQLITE_FLOAT) return fmt::format("{}", sqlite3_column_double(statement, column));
  const auto* data = static_cast<const std::uint8_t*>(sqlite3_column_blob(statement, column));
  const Bytes bytes(data, sqlite3_column_bytes(statement, column));
  return type == SQLITE_BLOB ? toHex(bytes) : std::string(asText(bytes));
}

std::string postgresText(const PGresult* result, int row, int column) {
  constexpr Oid kBytea = 17;
  constexpr Oid kFloat4 = 700;
  constexpr Oid kFloat8 = 701;
  if (PQgetisnull(result, row, column) != 0) return std::string(kNull);
  std::string text = PQgetvalue(result, row, column);
  switch (PQftype(result, column)) {
    case kBytea: return upperCase(text.substr(2));
    case kFloat4: return fmt::format("{}", static_cast<double>(std::strtof(text.c_str(), nullptr)));
    case kFloat8: return fmt::format("{}", std::strtod(text.c_str(), nullptr));
    default: return text;
  }
}

}  // namespace

std::ostream& operator<<(std::ostream& stream, Engine engine) {
  return stream << enumNames<Engine>("Sqlite", "Postgresql", "Mariadb").of(engine);
}

QueryResult querySqlite(const FilePath& file, const std::string& sql) {
  sqlite3* handle = nullptr;
  sqlite3_open(file.c_str(), &handle);
  const std::unique_ptr<sqlite3, int (*)(sqlite3*)> database(handle, sqlite3_close_v2);
  QueryResult result;
  for (const char* rest = sql.c_str(); *rest != '\0';) {
    sqlite3_stmt* prepared = nullptr;
    if (sqlite3_prepare_v2(handle, rest, -1, &prepared, &rest) != SQLITE_OK)
      throw outputError("{}", sqlite3_errmsg(handle));
    if (prepared == nullptr) break;
    const std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> statement(prepared, sqlite3_finalize);
    result = {};
    const int columns = sqlite3_column_count(prepared);
    for (int i = 0; i < columns; ++i) result.columns.push_back(upperCase(sqlite3_column_name(prepared, i)));
    for (int status = sqlite3_step(prepared); status != SQLITE_DONE; status = sqlite3_step(prepared)) {
      if (status != SQLITE_ROW) throw outputError("{}", sqlite3_errmsg(handle));
      TextRow& row = result.rows.emplace_back();
      for (int i = 0; i < columns; ++i) row.push_back(sqliteText(prepared, i));
    }
  }
  return result;
}

QueryResult queryPostgres(const std::string& url, const std::string& sql) {
  const std::unique_ptr<PGconn, void (*)(PGconn*)> connection(PQconnectdb(url.c_str()), PQfinish);
  if (PQstatus(connection.get()) != CONNECTION_OK) throw outputError("{}", PQerrorMessage(connection.get()));
  PQsetClientEncoding(connection.get(), "UTF8");
  PQsetNoticeProcessor(
      connection.get(), [](void*, const char*) {}, nullptr);
  const std::unique_ptr<PGresult, void (*)(PGresult*)> answer(PQexec(connection.get(), sql.c_str()), PQclear);
  const ExecStatusType status = PQresultStatus(answer.get());
  if (status != PGRES_TUPLES_OK && status != PGRES_COMMAND_OK)
    throw outputError("{}", PQerrorMessage(connection.get()));
  QueryResult result;
  for (int i = 0; i < PQnfields(answer.get()); ++i) result.columns.push_back(upperCase(PQfname(answer.get(), i)));
  for (int row = 0; row < PQntuples(answer.get()); ++row) {
    TextRow& texts = result.rows.emplace_back();
    for (int i = 0; i < PQnfields(answer.get()); ++i) texts.push_back(postgresText(answer.get(), row, i));
  }
  return result;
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
