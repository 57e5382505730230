// Decides whether a table can be read from the file's pages, and fetches them.
#include <sqlite3.h>

#include "core/base/error.h"
#include "core/engines/sqlite/sqlite_connection.h"
#include "core/engines/sqlite/sqlite_main_file.h"
#include "core/engines/sqlite/sqlite_table_pages.h"

namespace tf {
namespace {

// A primary key that is not the row id has an index.
bool hasPlannedColumns(Connection& connection, const Table& table) {
  std::vector<std::string> planned;
  for (const Column& column : table.columns) {
    planned.push_back(fmt::format("{} {} {:d} 0", column.name, sqliteDialect().typeName(column.type),
                                  column.role == ColumnRole::Sequence));
  }
  return connection.texts("SELECT printf('%s %s %d %d', name, type, pk, hidden) FROM pragma_table_xinfo($1)",
                          textRow(table.name)) == planned &&
         connection.integer("SELECT count(*) FROM pragma_index_list($1) WHERE origin = 'pk'", textRow(table.name)) == 0;
}

// A reader that began with an empty log has all its pages in the file, and no checkpoint may change them under it.
bool hasEmptyLog(Connection& connection, sqlite3* database) {
  if (!isLogging(connection)) return true;
  std::error_code unknown;
  return std::filesystem::file_size(sqlite3_filename_wal(sqlite3_db_filename(database, "main")), unknown) == 0;
}

std::unique_ptr<RowReader> queryRows(Connection& connection, const Table& table, SequenceBounds bounds) {
  const std::string& sequence = table.columns[table.sequenceColumn()].name;
  return connection.stream(fmt::format("SELECT {} FROM {} WHERE {} AND {} ORDER BY {}", columnList(table), table.name,
                                       bounds.after ? fmt::format("{} > {}", sequence, *bounds.after) : "1",
                                       bounds.upTo ? fmt::format("{} <= {}", sequence, *bounds.upTo) : "1", sequence),
                           {});
}

}  // namespace

std::unique_ptr<RowReader> SqliteConnection::storedRows(const Table& table, SequenceBounds bounds) {
  sqlite3* database = database_.get();
  if (sqlite3_db_readonly(database, "main") != 1 || sqlite3_get_autocommit(database) != 0) return nullptr;
  // This takes the snapshot, unless the transaction has one.
  const auto root = static_cast<PageNumber>(
      integer("SELECT rootpage FROM sqlite_master WHERE type = 'table' AND name = $1", textRow(table.name)));
  sqlite3_file* file = mainFileOf(database);
  if (root == PageNumber{} || !hasPlannedColumns(*this, table) || texts("PRAGMA encoding").at(0) != "UTF-8" ||
      !hasEmptyLog(*this, database) || file == nullptr)
    return nullptr;

  const std::int64_t pageBytes = integer("PRAGMA page_size");
  const auto read = [this, file, pageBytes](PageNumber number, MutableBytes page) {
    const std::int64_t offset = (std::int64_t{raw(number)} - 1) * pageBytes;
    const int status = file->pMethods->xRead(file, page.data(), static_cast<int>(page.size()), offset);
    if (status != SQLITE_OK) throw outputError("{}: page {}: {}", description_, number, sqlite3_errstr(status));
  };
  ByteBuffer header(sqlite_file::kHeaderBytes);
  read(PageNumber{1}, header);
  return readTablePages({description_, static_cast<std::size_t>(pageBytes - header[sqlite_file::kReservedBytesAt]),
                         static_cast<PageNumber>(integer("PRAGMA page_count")), read},
                        root, table, bounds,
                        [this, &table](SequenceBounds rest) { return queryRows(*this, table, rest); });
}

}  // namespace tf
