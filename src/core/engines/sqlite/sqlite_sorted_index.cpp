#include "core/engines/sqlite/sqlite_sorted_index.h"

#include <unistd.h>

#include <algorithm>

#include "core/base/error.h"
#include "core/engines/sqlite/sqlite_index_pages.h"
#include "core/values/charset.h"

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

// The pages are laid out for this header alone. Any other could call for bytes or pages that they would lack.
bool hasOwnHeader(SqliteConnection& connection, int file, std::size_t pageBytes) {
  using namespace sqlite_file;  // NOLINT(google-build-using-namespace): every line names a place in the header.
  // No log, no reserved bytes, and the usual shares of a page for one entry.
  constexpr std::array<std::uint8_t, 6> kFormatBytes{1, 1, 0, 64, 32, 32};
  constexpr std::uint32_t kSchemaFormat = 4;
  constexpr std::uint32_t kUtf8 = 1;
  ByteBuffer header(kHeaderBytes);
  // SQLite uses a log that it finds beside the file, whatever the header says.
  if (isLogging(connection) || ::pread(file, header.data(), header.size(), 0) != std::ssize(header)) return false;
  return load16(header, kPageSizeAt) == pageBytes &&
         std::equal(kFormatBytes.begin(), kFormatBytes.end(), &header[kWriteVersionAt]) &&
         load32(header, kSchemaFormatAt) == kSchemaFormat && load32(header, kEncodingAt) == kUtf8 &&
         load32(header, kLargestRootAt) == 0 && load32(header, kIncrementalVacuumAt) == 0 &&
         std::all_of(&header[kUnassignedAt], &header[kCounterCopyAt], [](std::uint8_t byte) { return byte == 0; }) &&
         load32(header, kChangeCounterAt) == load32(header, kCounterCopyAt);
}

}  // namespace

bool addSortedIndex(SqliteConnection& connection, int file, const Schema& schema, const Table& table,
                    const Index& index, const SortedEntries& entries, std::size_t pageBytes) {
  constexpr std::size_t kRoomBesideKey = 64;
  const SqlType& key = table.columns[index.columns[0]].type;
  if (key.kind == SqlKind::Single || key.kind == SqlKind::Double || index.columns.size() != 2 ||
      key.length * Charset::kMaxUtf8Bytes + kRoomBesideKey > IndexPages::longestEntry(pageBytes) ||
      !hasOwnHeader(connection, file, pageBytes)) {
    return false;
  }
  PageAppender appender(file, pageBytes, connection.description());
  IndexPages pages(pageBytes, numberAt<PageNumber>(connection.integer("PRAGMA page_count")),
                   [&](PageNumber number, Bytes page) { appender.add(number, page); });
  entries([&](Row entry) { pages.add(entry); });
  const PageNumber root = pages.finish();
  appender.commit(root);

  const std::string definition = sqliteDialect().createIndex(schema, table, index);
  Transaction transaction(connection, Intent::Write);
  connection.execute("PRAGMA writable_schema = ON");
  connection.execute("INSERT INTO sqlite_master VALUES ('index', $1, $2, $3, $4)",
                     std::array{Cell::ofText(index.name), Cell::ofText(table.name), Cell::ofInteger(raw(root)),
                                Cell::ofText(definition)});
  connection.execute("PRAGMA writable_schema = OFF");
  transaction.commit();
  connection.noteUnreadIndex(index.name);
  return true;
}

}  // namespace tf
