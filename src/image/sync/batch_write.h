// One batch of a table's writes, from the source's entries to the reading back of their rows.
#pragma once

#include "image/sync/set_changes.h"
#include "image/sync/staged_rows.h"

namespace tf {

// It borrows all that it is given, and one may exist at a time.
class BatchWrite {
 public:
  // Stages the rows. The tally gets their unusual values, but not those of rows that are in `earlier` too.
  BatchWrite(LiveEdit& edit, const LiveTable& live, const Source& source, const Batch& batch, const Batch& earlier,
             DepartureTally& tally);

  [[nodiscard]] const StagedRows& staged() const { return staged_; }
  // Call it once the staged rows are in the table. Throws an output error if one does not read back.
  void finish() const;

 private:
  [[nodiscard]] std::span<const std::int64_t> placesOf(std::size_t write) const;
  void readBack() const;

  LiveTable live_;
  const Batch& batch_;
  StagedRows staged_;
  std::vector<std::uint64_t> entryHashes_;
};

// Of a record that the comparison has seen. Throws an input error if it has gone since.
Bytes comparedEntry(const Source& source, const Table& table, RecordNumber record, ByteBuffer& buffer);

}  // namespace tf
