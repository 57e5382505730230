#include "targets/sqlite/sqlite_sorted_index.h"

#include <unistd.h>

#include "base/error.h"
#include "targets/sqlite/sqlite_index_pages.h"
#include "values/charset.h"

namespace tf {
namespace {

class PageAppender {
 public:
  PageAppender(int file, std::size_t pageBytes, const std::string& description)
      : file_(file), pageBytes_(pageBytes), description_(description) {}

  void add(PageNumber number, Bytes page) {
    constexpr std::size_t kWriteBytes = std::size_t{256} << 10;
    const std::uint64_t offset = indexOf(number) * pageBytes_;
    if (offset != start_ + pending_.size() || pending_.size() >= kWriteBytes) {
      flush();
      start_ = offset;
    }
    pending_.insert(pending_.end(), page.begin(), page.end());
  }

  // A changed counter also makes every connection drop its cached pages.
  void commit(PageNumber last) {
    flush();
    pending_.resize(sqlite_file::kHeaderBytes);
    if (::pread(file_, pending_.data(), pending_.size(), 0) != std::ssize(pending_)) fail();
    const std::uint32_t counter = load32(pending_, sqlite_file::kChangeCounterAt) + 1;
    store32(pending_, sqlite_file::kChangeCounterAt, counter);
    store32(pending_, sqlite_file::kCounterCopyAt, counter);
    store32(pending_, sqlite_file::kPageCountAt, raw(last));
    start_ = 0;
    flush();
  }

 private:
  void flush() {
    for (Bytes rest = pending_; !rest.empty();) {
      const ssize_t written = ::pwrite(file_, rest.data(), rest.size(), static_cast<off_t>(start_));
      if (written < 0) fail();
      rest = rest.subspan(written);
      start_ += written;
    }
    pending_.clear();
  }
  [[noreturn]] void fail() const { throw outputError("cannot write {}: {}", description_, systemCause()); }

  int file_;
  std::size_t pageBytes_;
  const std::string& description_;
  std::uint64_t start_ = 0;
  ByteBuffer pending_;
};

}  // namespace

bool addSortedIndex(SqliteConnection& connection, int file, const Site& site, const Table& table, const Index& index,
                    const SortedEntries& entries) {
  constexpr std::size_t kRoomBesideKey = 64;
  const auto pageBytes = static_cast<std::size_t>(connection.integer("PRAGMA page_size"));
  const SqlType& key = table.columns[index.columns[0]].type;
  if (key.kind == SqlKind::Single || key.kind == SqlKind::Double || index.columns.size() != 2 ||
      key.length * Charset::kMaxUtf8Bytes + kRoomBesideKey > IndexPages::longestEntry(pageBytes)) {
    return false;
  }
  PageAppender appender(file, pageBytes, connection.description());
  IndexPages pages(pageBytes, numberAt<PageNumber>(connection.integer("PRAGMA page_count")),
                   [&](PageNumber number, Bytes page) { appender.add(number, page); });
  entries([&](Row entry) { pages.add(entry); });
  const PageNumber root = pages.finish();
  appender.commit(root);

  const std::string definition = sqliteDialect().createIndex(site, table, index);
  Transaction transaction(connection, Intent::Write);
  const std::int64_t version = connection.integer("PRAGMA schema_version");
  connection.execute("PRAGMA writable_schema = ON");
  connection.execute("INSERT INTO sqlite_master VALUES ('index', $1, $2, $3, $4)",
                     std::array{Cell::ofText(index.name), Cell::ofText(table.name), Cell::ofInteger(raw(root)),
                                Cell::ofText(definition)});
  connection.execute(fmt::format("PRAGMA schema_version = {}", version + 1));
  transaction.commit();
  connection.execute("PRAGMA writable_schema = RESET");
  return true;
}

}  // namespace tf
