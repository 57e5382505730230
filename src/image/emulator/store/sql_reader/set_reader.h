// Reads one table by record number, by key and serially. Its owner calls forget() whenever the table may have changed.
#pragma once

#include "image/emulator/store/sql_reader/link_table.h"

namespace tf {

// What the column holds for these bytes. Nothing if they are no value, and so no row's key.
std::optional<Value> keyValueOf(const Column& column, Bytes key);

// It borrows the base and the near keys.
class SetReader {
 public:
  SetReader(SqlBase& base, const Table& table, NearKeys& nearKeys);

  std::optional<FoundEntry> at(RecordNumber record, std::optional<PathNumber> path);
  std::optional<FoundEntry> serial(RecordNumber from, std::optional<PathNumber> path, Direction direction);
  std::optional<FoundEntry> byKey(Bytes key);
  SetFill fill();
  void forget();
  [[nodiscard]] bool isInPass() const { return scan_.run > 0; }

  [[nodiscard]] EntryQuery& query() { return query_; }
  // Null if the logon may not read the path's search item, and so cannot follow it.
  [[nodiscard]] const PathColumns* columnsOf(std::optional<PathNumber> path) const;

 private:
  struct Scan {
    std::optional<PathNumber> path;
    Direction direction = Direction::Forward;
    RecordNumber last = RecordNumber::None;
    // Entries given since the scan began, or since the table changed.
    std::size_t run = 0;
    // The next entry's index in the batch.
    std::size_t next = 0;
    std::optional<RecordNumber> highest;
    std::optional<LinkTable> links;
  };

  bool fetchByKey(Bytes key, const std::optional<Value>& value);
  void fetchAhead();
  void considerLinkTable(const PathColumns& path);
  [[nodiscard]] FoundEntry withSynonyms(FoundEntry entry) const;

  SqlBase& base_;
  const Table& table_;
  NearKeys& nearKeys_;
  std::string qualifiedName_;
  std::string sequence_;
  std::vector<std::optional<PathColumns>> paths_;
  EntryQuery query_;
  EntryBatch single_;
  EntryBatch ahead_;
  Scan scan_;
};

}  // namespace tf
