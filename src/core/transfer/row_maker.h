// Turns records into rows and kept bytes, and counts their unusual values. Each thread needs its own.
#pragma once

#include "core/plan/row_codec.h"
#include "core/plan/row_writer.h"
#include "core/transfer/departure_tally.h"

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

// Writes a row of OT_KEPT. `heldAsZero` is as in KeptValue.
void writeKeptValue(const Table& table, SequenceNumber sequence, const UnusualValue& value, bool heldAsZero,
                    RowWriter& kept);
// Writes a row of OT_REJECT. `after` is the sequence number of the row that the record follows.
void writeReject(const Table& table, RecordNumber record, Bytes bytes, SequenceNumber after, std::string_view reason,
                 RowWriter& rejects);
// Ends the message of a rejected record's fault.
inline constexpr std::string_view kKeptWhole = ", so the entry is kept whole in OT_REJECT";

}  // namespace tf
