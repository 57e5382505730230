// Turns entries into rows and kept bytes, and counts their unusual values. Each thread needs its own.
#pragma once

#include "core/plan/row_codec.h"
#include "core/plan/row_writer.h"
#include "core/transfer/departure_tally.h"
#include "rootfile/sets/repeated_keys.h"

namespace tf {

// It borrows all that it is given.
class RowMaker {
 public:
  RowMaker(const Table& table, RowWriter& rows, RowWriter& kept)
      : table_(table), rows_(rows), kept_(kept), sequenceColumn_(table.sequenceColumn()), codec_(table) {}

  // `places` has one for each link. Returns how many values had to be kept.
  unsigned write(RecordNumber record, Bytes entry, SequenceNumber sequence, std::span<const std::int64_t> places);
  DepartureTally takeTally() { return std::exchange(tally_, {}); }

 private:
  const Table& table_;
  RowWriter& rows_;
  RowWriter& kept_;
  ColumnIndex sequenceColumn_;
  RowCodec codec_;
  DepartureTally tally_;
};

// Writes the row of OT_REJECT for an entry that repeats a key.
void writeReject(const Table& table, RecordNumber record, Bytes entry, SequenceNumber after, RowWriter& rejects);
// The same, and returns the fault to report.
Finding rejectRepeat(const Model& model, const Table& table, const RepeatedKey& repeat, Bytes entry,
                     SequenceNumber after, RowWriter& rejects);
// The finding alone.
Finding findingOfRepeat(const Model& model, const Table& table, const RepeatedKey& repeat, Bytes entry);

}  // namespace tf
