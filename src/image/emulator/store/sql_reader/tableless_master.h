// An automatic master that was left out of the migration. Its entries are its details' keys, numbered in byte order, so
// their record numbers change as keys come and go.
#pragma once

#include "image/emulator/store/sql_base.h"

namespace tf {

// It borrows the base.
class TablelessMaster {
 public:
  TablelessMaster(SqlBase& base, SetNumber master) : base_(base), master_(master) {}

  const std::vector<ByteBuffer>& keys();
  std::optional<FoundEntry> at(RecordNumber record);
  std::optional<FoundEntry> serial(RecordNumber from, Direction direction);
  std::optional<FoundEntry> byKey(Bytes key);
  SetFill fill();
  void forget() { isCurrent_ = false; }

 private:
  SqlBase& base_;
  SetNumber master_;
  std::vector<ByteBuffer> keys_;
  bool isCurrent_ = false;
  ByteBuffer entry_;
};

// On any of the master's paths that the logon may read.
bool anyDetailHasKey(SqlBase& base, SetNumber master, Bytes key);

}  // namespace tf
