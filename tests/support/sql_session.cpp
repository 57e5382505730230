#include "support/sql_session.h"

#include <libpq-fe.h>
#include <sqlite3.h>

#include "core/base/error.h"
#include "core/base/text.h"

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

[[noreturn]] void failWith(sqlite3* database) {
  throw Error(sqlite3_errcode(database) == SQLITE_BUSY ? Error::Cause::Busy : Error::Cause::Other,
              sqlite3_errmsg(database));
}

QueryResult runOn(sqlite3* database, const std::string& sql) {
  QueryResult result;
  for (const char* rest = sql.c_str(); *rest != '\0';) {
    sqlite3_stmt* prepared = nullptr;
    if (sqlite3_prepare_v2(database, rest, -1, &prepared, &rest) != SQLITE_OK) failWith(database);
    if (prepared == nullptr) break;
    const std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> statement(prepared, sqlite3_finalize);
    result = {};
    const int columns = sqlite3_column_count(prepared);
    for (int i = 0; i < columns; ++i) result.columns.push_back(upperCase(sqlite3_column_name(prepared, i)));
    for (int status = sqlite3_step(prepared); status != SQLITE_DONE; status = sqlite3_step(prepared)) {
      if (status != SQLITE_ROW) failWith(database);
      TextRow& row = result.rows.emplace_back();
      for (int i = 0; i < columns; ++i) row.push_back(sqliteText(prepared, i));
    }
  }
  return result;
}

Error::Cause causeOf(const PGresult* failure) {
  const char* field = PQresultErrorField(failure, PG_DIAG_SQLSTATE);
  const std::string_view state = field == nullptr ? "" : field;
  if (state == "40P01") return Error::Cause::Deadlock;
  return state == "40001" ? Error::Cause::Busy : Error::Cause::Other;
}

QueryResult runOn(PGconn* server, const std::string& sql) {
  const std::unique_ptr<PGresult, void (*)(PGresult*)> answer(PQexec(server, sql.c_str()), PQclear);
  const ExecStatusType status = PQresultStatus(answer.get());
  if (status != PGRES_TUPLES_OK && status != PGRES_COMMAND_OK)
    throw Error(causeOf(answer.get()), PQerrorMessage(server));
  QueryResult result;
  for (int i = 0; i < PQnfields(answer.get()); ++i) result.columns.push_back(upperCase(PQfname(answer.get(), i)));
  for (int row = 0; row < PQntuples(answer.get()); ++row) {
    TextRow& texts = result.rows.emplace_back();
    for (int i = 0; i < PQnfields(answer.get()); ++i) texts.push_back(postgresText(answer.get(), row, i));
  }
  return result;
}

}  // namespace

SqlSession::SqlSession(Engine engine, const std::string& address) {
  if (engine == Engine::Sqlite) {
    sqlite3* handle = nullptr;
    sqlite3_open(address.c_str(), &handle);
    file_.reset(handle, sqlite3_close_v2);
    return;
  }
  server_.reset(PQconnectdb(address.c_str()), PQfinish);
  if (PQstatus(server_.get()) != CONNECTION_OK) throw outputError("{}", PQerrorMessage(server_.get()));
  PQsetClientEncoding(server_.get(), "UTF8");
  PQsetNoticeProcessor(
      server_.get(), [](void*, const char*) {}, nullptr);
}

SqlSession::SqlSession(const TestDatabase& target, std::string_view schema)
    : SqlSession(target.engine(), target.address()) {
  query(file_ ? "PRAGMA busy_timeout = 100000" : fmt::format("SET search_path = {}", schema));
}

QueryResult SqlSession::query(const std::string& sql) {
  return file_ ? runOn(file_.get(), sql) : runOn(server_.get(), sql);
}

void SqlSession::rollBack() {
  if (!file_ || sqlite3_get_autocommit(file_.get()) == 0) query("ROLLBACK");
}

}  // namespace tf::test
