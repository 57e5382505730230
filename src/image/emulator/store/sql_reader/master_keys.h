// A master's keys, from its own table or, if it has none, from its details.
#pragma once

#include "image/emulator/store/sql_reader/near_keys.h"

namespace tf {

// As they are stored, in the order of their type. A key that its item cannot show is in no range.
std::vector<ByteBuffer> storedKeysIn(SqlBase& base, const Table& master, const KeyRange& range, NearKeys& nearKeys);

// An automatic master that was left out of the migration. Its entries are its details' keys, numbered in byte order, so
// their record numbers change as keys come and go. It borrows the base and the near keys.
class TablelessMaster {
 public:
  TablelessMaster(SqlBase& base, SetNumber master, NearKeys& nearKeys)
      : base_(base), master_(master), nearKeys_(nearKeys) {}

  std::optional<FoundEntry> at(RecordNumber record);
  std::optional<FoundEntry> serial(RecordNumber from, Direction direction);
  std::optional<FoundEntry> byKey(Bytes key);
  std::vector<ByteBuffer> keysIn(const KeyRange& range);
  SetFill fill();
  void forget() { isCurrent_ = false; }

 private:
  const std::vector<ByteBuffer>& keys();

  SqlBase& base_;
  SetNumber master_;
  NearKeys& nearKeys_;
  std::vector<ByteBuffer> keys_;
  bool isCurrent_ = false;
  ByteBuffer entry_;
};

// On any of the master's paths that the logon may read.
bool anyDetailHasKey(SqlBase& base, SetNumber master, const Cell& key);

}  // namespace tf
