#include <fcntl.h>

#include "core/engines/sqlite/sqlite_index_pages.h"
#include "core/engines/sqlite/sqlite_sorted_index.h"
#include "support/assertions.h"

namespace tf::test {
namespace {

// SQLite itself is the judge: its check holds every entry against the table, and every page against the format.
class SortedIndex : public testing::Test {
 protected:
  // Small pages give a deep tree from few rows.
  std::string checkOf(const std::string& keyOfN, SqlType type, int rows) {
    const FilePath path = folder / "index.db";
    writeFile(path, "");
    const Descriptor file(::open(path.c_str(), O_RDWR));
    SqliteConnection connection(path, "index.db", Intent::Write);
    const Table table{"T", TableKind::Child, {{"K", type}, {"P", {SqlKind::BigInt, 10}}}, {{"I01_T", {0, 1}}}};
    connection.executeAll({"PRAGMA page_size = 1024", "PRAGMA synchronous = OFF", "CREATE TABLE T (K, P)",
                           fmt::format("WITH RECURSIVE c(n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM c WHERE n < {0}) "
                                       "INSERT INTO T SELECT {1}, n FROM c WHERE n < {0}",
                                       rows, keyOfN)});
    const auto entries = [&](const std::function<void(Row)>& add) {
      for (const auto sorted = connection.query("SELECT K, P, rowid FROM T ORDER BY 1, 2", {}); sorted->next();)
        add(sorted->row());
    };
    if (!addSortedIndex(connection, file.get(), {Plan()}, table, table.indexes[0], entries, 1024)) return "declined";
    connection.rereadSchema();
    EXPECT_EQ(connection.integer("SELECT count(*) FROM T INDEXED BY I01_T WHERE K IS NOT NULL"), rows);
    connection.executeAll({"DELETE FROM T WHERE P % 7 = 3", "INSERT INTO T VALUES (5, -1)"});
    return querySqlite(path, "PRAGMA integrity_check").rows.at(0).at(0);
  }

  TempFolder folder;
};

TEST_F(SortedIndex, IsSoundWhereverItsLastEntryFalls) {
  // Six or seven of these keys fill a page, so this passes the ends of pages at three heights.
  for (int rows = 0; rows < 420; ++rows)
    ASSERT_EQ(checkOf("printf('%0150d', n / 3)", {SqlKind::Text, 50}, rows), "ok") << rows << " rows";
}

TEST_F(SortedIndex, HoldsIntegersOfEveryWidthAndBlobs) {
  EXPECT_EQ(checkOf("((1 << (n % 63)) - n / 63 % 2) * (1 - 2 * (n / 126 % 2))", {SqlKind::BigInt, 19}, 40'000), "ok");
  EXPECT_EQ(checkOf("zeroblob(n % 40)", {SqlKind::Binary, 40}, 3000), "ok");
}

TEST(IndexPages, SkipThePageThatSqliteLocks) {
  constexpr std::uint32_t kLockPage = (1U << 30) / 1024 + 1;
  std::vector<std::uint32_t> written;
  IndexPages pages(1024, PageNumber{kLockPage - 1}, [&](PageNumber number, Bytes) { written.push_back(raw(number)); });
  for (int i = 0; i < 150; ++i) pages.add(std::array{Cell::ofInteger(1000 + i), Cell::ofInteger(1000 + i)});
  EXPECT_EQ(raw(pages.finish()), kLockPage + 2);
  EXPECT_EQ(written, (std::vector{kLockPage - 1, kLockPage + 1, kLockPage + 2}));
}

TEST_F(SortedIndex, LeavesLongKeysAndRealsToSqlite) {
  EXPECT_EQ(checkOf("n", {SqlKind::Text, 200}, 5), "declined");
  EXPECT_EQ(checkOf("n / 2.0", {SqlKind::Double, 8}, 5), "declined");
}

}  // namespace
}  // namespace tf::test
