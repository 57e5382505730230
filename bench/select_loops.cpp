#include <libpq-fe.h>
#include <sqlite3.h>

#include <memory>

#include "core/base/bytes.h"
#include "core/base/error.h"
#include "read_loops.h"

namespace tf {
namespace {

constexpr std::array<std::size_t, 5> kTextWidths{40, 16, 16, 40, 80};
constexpr int kFirstText = 2;

// With `pageRows`, a serial read takes that many rows beyond the record $1.
std::string entriesSql(const ReadLoop& loop, std::string_view schema, int pageRows = 0) {
  const std::string order = loop.item.empty() ? "SEQ_NO" : loop.item == "ALBUMCODE" ? "PATH_01" : "PATH_03";
  std::string where = loop.item.empty() ? "" : fmt::format("WHERE {} = $1", loop.item);
  if (pageRows > 0) where = fmt::format("WHERE IMAXSOFT13_SEQ_NO {} $1", loop.backward ? '<' : '>');
  return fmt::format(
      "SELECT IMAXSOFT13_SEQ_NO, ALBUMCODE, SELECTIONNAME, COMPOSERNAME, TIMING, PERFORMERS, COMMENT_IMS "
      "FROM {}SELECTIONS {} ORDER BY IMAXSOFT13_{} {} {}",
      schema, where, order, loop.backward ? "DESC" : "", pageRows > 0 ? fmt::format("LIMIT {}", pageRows) : "");
}

std::string keysSql(const ReadLoop& loop, std::string_view schema) {
  return fmt::format("SELECT {} FROM {}{} ORDER BY IMAXSOFT13_SEQ_NO", loop.item, schema, loop.master);
}

template <class TextOf>
void padTexts(Selection& entry, TextOf textOf) {
  entry.texts.fill(' ');
  char* field = entry.texts.data();
  for (std::size_t i = 0; i < kTextWidths.size(); field += kTextWidths[i++])
    textOf(kFirstText + static_cast<int>(i)).copy(field, kTextWidths[i]);
}

}  // namespace

ReadTally selectFromSqlite(const ReadLoop& loop) {
  sqlite3* database = nullptr;
  sqlite3_open_v2(loop.target.c_str(), &database, SQLITE_OPEN_READONLY | SQLITE_OPEN_NOMUTEX, nullptr);
  const std::unique_ptr<sqlite3, decltype(&sqlite3_close)> closer(database, sqlite3_close);
  const auto prepare = [&](const std::string& sql) {
    sqlite3_stmt* statement = nullptr;
    if (sqlite3_prepare_v2(database, sql.c_str(), -1, &statement, nullptr) != SQLITE_OK)
      throw inputError("{}", sqlite3_errmsg(database));
    return std::unique_ptr<sqlite3_stmt, decltype(&sqlite3_finalize)>(statement, sqlite3_finalize);
  };
  const auto select = prepare(entriesSql(loop, ""));
  ReadTally tally;
  const auto readRows = [&, rows = select.get()] {
    for (Selection entry; sqlite3_step(rows) == SQLITE_ROW;) {
      entry.album = sqlite3_column_int(rows, 1);
      padTexts(entry, [&](int column) {
        const auto* text = static_cast<const char*>(sqlite3_column_blob(rows, column));
        return std::string_view(text, sqlite3_column_bytes(rows, column));
      });
      tally.add(sqlite3_column_int64(rows, 0), entry);
    }
    sqlite3_reset(rows);
  };
  if (loop.item.empty()) {
    readRows();
    return tally;
  }
  for (const auto keys = prepare(keysSql(loop, "")); sqlite3_step(keys.get()) == SQLITE_ROW;) {
    sqlite3_bind_value(select.get(), 1, sqlite3_column_value(keys.get(), 0));
    readRows();
  }
  return tally;
}

ReadTally selectFromPostgresql(const ReadLoop& loop) {
  const std::unique_ptr<PGconn, decltype(&PQfinish)> server(PQconnectdb(loop.target.c_str()), PQfinish);
  const auto checked = [&](PGresult* result) {
    if (PQresultStatus(result) != PGRES_TUPLES_OK && PQresultStatus(result) != PGRES_COMMAND_OK)
      throw inputError("{}", PQerrorMessage(server.get()));
    return std::unique_ptr<PGresult, decltype(&PQclear)>(result, PQclear);
  };
  // libpq holds a whole result in memory, and pages that reuse theirs are quicker than one result for the set.
  constexpr int kPageRows = 2048;
  checked(PQprepare(server.get(), "entries", entriesSql(loop, "MUSIC.", loop.item.empty() ? kPageRows : 0).c_str(), 0,
                    nullptr));
  ReadTally tally;
  std::int64_t record = loop.backward ? INT64_MAX : 0;
  const auto readRows = [&](const char* key) {
    constexpr int kBinaryResults = 1;
    const auto rows = checked(PQexecPrepared(server.get(), "entries", 1, &key, nullptr, nullptr, kBinaryResults));
    Selection entry;
    for (int row = 0, count = PQntuples(rows.get()); row < count; ++row) {
      const auto valueOf = [&](int column) {
        return std::string_view(PQgetvalue(rows.get(), row, column), PQgetlength(rows.get(), row, column));
      };
      entry.album = static_cast<std::int32_t>(load32(asBytes(valueOf(1)), 0));
      padTexts(entry, valueOf);
      record = static_cast<std::int64_t>(loadBigEndian(asBytes(valueOf(0))));
      tally.add(record, entry);
    }
    return PQntuples(rows.get());
  };
  if (loop.item.empty()) {
    while (readRows(std::to_string(record).c_str()) == kPageRows) {
    }
    return tally;
  }
  const auto keys = checked(PQexec(server.get(), keysSql(loop, "MUSIC.").c_str()));
  for (int row = 0; row < PQntuples(keys.get()); ++row) readRows(PQgetvalue(keys.get(), row, 0));
  return tally;
}

}  // namespace tf
