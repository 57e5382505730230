// The rows that are read from a SQLite file's pages, held against SQLite's own reading of them.
#include <sqlite3.h>

#include <algorithm>
#include <random>

#include "core/base/text.h"
#include "core/engines/sqlite/sqlite_connection.h"
#include "support/assertions.h"

namespace tf::test {
namespace {

constexpr std::string_view kColumns = "N INTEGER, R REAL, T TEXT, B BLOB, SEQ INTEGER PRIMARY KEY";

std::vector<std::string> linesOf(RowReader& rows) {
  std::vector<std::string> lines;
  while (rows.next()) {
    std::string& line = lines.emplace_back();
    for (const Cell& cell : rows.row()) line += fmt::format("{}:{} ", raw(cell.kind()), describe(cell));
  }
  return lines;
}

class StoredRows : public testing::Test {
 protected:
  // Integers of every width, whole and other reals, and a row of each length up to `rows`, with ids around zero.
  void make(int rows, const std::string& settings = "PRAGMA page_size = 512", std::string_view columns = kColumns,
            int reservedBytes = 0) {
    std::filesystem::remove(path);
    const std::string sql = fmt::format(
        "{}; CREATE TABLE T ({}); WITH RECURSIVE c(n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM c WHERE n < {}) "
        "INSERT INTO T (N, R, T, B, SEQ) SELECT ((1 << (n % 63)) - n / 63 % 2) * (1 - 2 * (n / 126 % 2)), "
        "nullif(n / 4.0, 2), 'é' || n, CAST(printf('%.*c', n, char(65 + n % 26)) AS BLOB), 3 * (n - 20) FROM c; "
        "DELETE FROM T WHERE SEQ % 11 = 5",
        settings, columns, rows);
    sqlite3* database = nullptr;
    sqlite3_open(path.c_str(), &database);
    sqlite3_file_control(database, "main", SQLITE_FCNTL_RESERVE_BYTES, &reservedBytes);
    EXPECT_EQ(sqlite3_exec(database, sql.c_str(), nullptr, nullptr, nullptr), SQLITE_OK) << sqlite3_errmsg(database);
    sqlite3_close(database);
  }

  [[nodiscard]] std::unique_ptr<Connection> reader() const {
    auto connection = std::make_unique<SqliteConnection>(path, "pages.db", Intent::Read);
    connection->begin(Intent::Read);
    return connection;
  }

  void expectSameAsQuery(SequenceBounds bounds = {}, const std::string& condition = "1") const {
    const std::unique_ptr<Connection> connection = reader();
    const std::unique_ptr<RowReader> stored = connection->storedRows(table, bounds);
    ASSERT_NE(stored, nullptr);
    EXPECT_EQ(linesOf(*stored),
              linesOf(*connection->query("SELECT * FROM T WHERE " + condition + " ORDER BY SEQ", {})));
    EXPECT_FALSE(stored->next());
  }

  TempFolder folder;
  FilePath path = folder / "pages.db";
  Table table{"T",
              TableKind::Child,
              {{"N", {SqlKind::BigInt}},
               {"R", {SqlKind::Double}},
               {"T", {SqlKind::Text}},
               {"B", {SqlKind::Binary}},
               {"SEQ", {SqlKind::BigInt}, ColumnRole::Sequence}}};
};

TEST_F(StoredRows, AreThoseOfAQueryWhateverThePagesAndTheOverflow) {
  for (const auto& [pageBytes, reservedBytes] : {std::pair{512, 0}, {1024, 24}, {65536, 0}}) {
    SCOPED_TRACE(pageBytes);
    make(2200, fmt::format("PRAGMA page_size = {}", pageBytes), kColumns, reservedBytes);
    ASSERT_EQ(readFile(path).at(20), reservedBytes);
    expectSameAsQuery();
  }
  querySqlite(path, "INSERT INTO T VALUES ('text', 'too', 1, 2.5, 9223372036854775807), (1e300, -0.0, '', x'', -1e18)");
  expectSameAsQuery();
  querySqlite(path, "DELETE FROM T");
  expectSameAsQuery();
}

TEST_F(StoredRows, KeepToTheirBounds) {
  make(300);
  for (std::int64_t after = -64; after < 860; after += 7) {
    SCOPED_TRACE(after);
    expectSameAsQuery({SequenceNumber{after}, SequenceNumber{after + 50}},
                      fmt::format("SEQ > {0} AND SEQ <= {0} + 50", after));
  }
  expectSameAsQuery({.after = SequenceNumber{600}}, "SEQ > 600");
  expectSameAsQuery({.upTo = SequenceNumber{0}}, "SEQ <= 0");
}

TEST_F(StoredRows, AreLeftToSqlWhereThePagesMightTellAnotherStory) {
  for (const std::string& columns :
       {std::string(kColumns) + ", MINE TEXT", std::string(kColumns) + " DESC",
        replaceAll(kColumns, " PRIMARY KEY", ""), replaceAll(kColumns, "N INTEGER", "N REAL")}) {
    make(3, "", columns);
    EXPECT_EQ(reader()->storedRows(table, {}), nullptr) << columns;
  }
  make(3, "PRAGMA encoding = 'UTF-16le'");
  EXPECT_EQ(reader()->storedRows(table, {}), nullptr);

  make(3, "PRAGMA journal_mode = WAL");
  expectSameAsQuery();
  EXPECT_EQ(SqliteConnection(path, "pages.db", Intent::Read).storedRows(table, {}), nullptr);
  SqliteConnection writer(path, "pages.db", Intent::Write);
  writer.executeAll({"BEGIN", "UPDATE T SET N = 7"});
  EXPECT_EQ(writer.storedRows(table, {}), nullptr);
  writer.execute("COMMIT");
  EXPECT_EQ(reader()->storedRows(table, {}), nullptr);
}

TEST_F(StoredRows, ComeFromSqlOnceOneIsOlderThanItsLastColumn) {
  std::rotate(table.columns.begin(), table.columns.end() - 1, table.columns.end());
  for (const std::string fallback : {"", "DEFAULT x'07'"}) {
    make(300, "PRAGMA page_size = 512", "SEQ INTEGER PRIMARY KEY, N INTEGER, R REAL, T TEXT, B BLOB");
    querySqlite(path, "ALTER TABLE T DROP COLUMN B; ALTER TABLE T ADD COLUMN B BLOB " + fallback +
                          "; UPDATE T SET B = x'01' WHERE SEQ < 90 OR SEQ > 600");
    expectSameAsQuery();
    expectSameAsQuery({SequenceNumber{30}, SequenceNumber{700}}, "SEQ > 30 AND SEQ <= 700");
    expectSameAsQuery({.after = SequenceNumber{300}}, "SEQ > 300");
  }
}

TEST_F(StoredRows, StayAsTheyWereThroughAnothersCommitAndCheckpoint) {
  make(300, "PRAGMA page_size = 512; PRAGMA journal_mode = WAL");
  const std::vector<std::string> before = linesOf(*reader()->query("SELECT * FROM T", {}));
  const std::unique_ptr<Connection> connection = reader();
  const std::unique_ptr<RowReader> stored = connection->storedRows(table, {});
  ASSERT_NE(stored, nullptr);
  SqliteConnection(path, "pages.db", Intent::Write).executeAll({"UPDATE T SET N = 7", "PRAGMA wal_checkpoint"});
  EXPECT_EQ(linesOf(*stored), before);
}

TEST_F(StoredRows, OfDamagedPagesComeToAnEndOrAnErrorThatNamesThePage) {
  make(700);
  const std::string sound = readFile(path);
  std::mt19937 random(1);  // NOLINT(cert-msc32-c, cert-msc51-cpp): the same damage in every run.
  int errors = 0;
  for (int round = 0; round < 300; ++round) {
    std::string damaged = sound;
    // Headers and cell pointers lie at the start of a page. The first page has the schema.
    for (int i = 0; i < 3; ++i)
      damaged[512 * (1 + random() % (sound.size() / 512 - 1)) + random() % (i == 0 ? 512 : 16)] =
          static_cast<char>(random());
    writeFile(path, damaged);
    const std::unique_ptr<Connection> connection = reader();
    try {
      for (const auto rows = connection->storedRows(table, {}); rows->next();) {
      }
    } catch (const Error& error) {
      ASSERT_TRUE(contains(error.what(), {"pages.db: T is damaged at or below page "}));
      ++errors;
    }
  }
  EXPECT_GT(errors, 100);
}

}  // namespace
}  // namespace tf::test
