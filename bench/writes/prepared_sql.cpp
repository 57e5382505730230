#include "writes/prepared_sql.h"

#include <libpq-fe.h>
#include <sqlite3.h>

#include <cstdlib>

#include "core/base/error.h"

namespace tf {
namespace {

class PreparedSqlite final : public PreparedSql {
 public:
  explicit PreparedSqlite(const std::string& file) {
    sqlite3* handle = nullptr;
    sqlite3_open_v2(file.c_str(), &handle, SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX, nullptr);
    database_.reset(handle);
    // libot writes in write-ahead mode too.
    if (sqlite3_exec(handle, "PRAGMA busy_timeout = 600000; PRAGMA journal_mode = WAL", nullptr, nullptr, nullptr) != 0)
      fail();
  }

  PreparedStatement prepare(const std::string& sql) override {
    sqlite3_stmt* prepared = nullptr;
    if (sqlite3_prepare_v2(database_.get(), sql.c_str(), -1, &prepared, nullptr) != SQLITE_OK) fail();
    return [this, statement = std::shared_ptr<sqlite3_stmt>(prepared, sqlite3_finalize)](
               std::initializer_list<SqlArgument> arguments) { return run(statement.get(), arguments); };
  }

 private:
  [[noreturn]] void fail() const { throw outputError("{}", sqlite3_errmsg(database_.get())); }

  std::vector<std::int64_t> run(sqlite3_stmt* statement, std::initializer_list<SqlArgument> arguments) const {
    int parameter = 0;
    for (const SqlArgument& argument : arguments) {
      if (const auto* text = std::get_if<std::string_view>(&argument)) {
        sqlite3_bind_text(statement, ++parameter, text->data(), static_cast<int>(text->size()), SQLITE_STATIC);
      } else {
        sqlite3_bind_int64(statement, ++parameter, std::get<std::int64_t>(argument));
      }
    }
    std::vector<std::int64_t> row;
    if (sqlite3_step(statement) == SQLITE_ROW) {
      for (int i = 0; i < sqlite3_column_count(statement); ++i) row.push_back(sqlite3_column_int64(statement, i));
    }
    if (sqlite3_reset(statement) != SQLITE_OK) fail();
    return row;
  }

  std::unique_ptr<sqlite3, decltype(&sqlite3_close)> database_{nullptr, sqlite3_close};
};

class PreparedPostgresql final : public PreparedSql {
 public:
  explicit PreparedPostgresql(const std::string& url) : server_(PQconnectdb(url.c_str()), PQfinish) {
    checked(PQexec(server_.get(), "SET search_path = bank"));
  }

  PreparedStatement prepare(const std::string& sql) override {
    const std::string name = fmt::format("s{}", ++statements_);
    checked(PQprepare(server_.get(), name.c_str(), sql.c_str(), 0, nullptr));
    return [this, name](std::initializer_list<SqlArgument> arguments) { return run(name, arguments); };
  }

 private:
  std::unique_ptr<PGresult, decltype(&PQclear)> checked(PGresult* result) const {
    std::unique_ptr<PGresult, decltype(&PQclear)> owned(result, PQclear);
    if (PQresultStatus(result) != PGRES_TUPLES_OK && PQresultStatus(result) != PGRES_COMMAND_OK)
      throw outputError("{}", PQerrorMessage(server_.get()));
    return owned;
  }

  std::vector<std::int64_t> run(const std::string& name, std::initializer_list<SqlArgument> arguments) {
    std::vector<std::string> texts;
    std::vector<const char*> values;
    texts.reserve(arguments.size());
    for (const SqlArgument& argument : arguments) {
      texts.push_back(std::visit([](const auto& value) { return fmt::format("{}", value); }, argument));
      values.push_back(texts.back().c_str());
    }
    const auto result = checked(PQexecPrepared(server_.get(), name.c_str(), static_cast<int>(values.size()),
                                               values.data(), nullptr, nullptr, 0));
    std::vector<std::int64_t> row;
    for (int i = 0; PQntuples(result.get()) > 0 && i < PQnfields(result.get()); ++i)
      row.push_back(std::strtoll(PQgetvalue(result.get(), 0, i), nullptr, 10));
    return row;
  }

  std::unique_ptr<PGconn, decltype(&PQfinish)> server_;
  unsigned statements_ = 0;
};

}  // namespace

std::unique_ptr<PreparedSql> connectToBank(const std::string& target) {
  if (isServer(target)) return std::make_unique<PreparedPostgresql>(target);
  return std::make_unique<PreparedSqlite>(target);
}

}  // namespace tf
