// Pairs a source's records with a live table's rows, and tells how a pair differs.
#pragma once

#include "core/plan/record_source.h"
#include "core/transfer/target_rows.h"

namespace tf {

// What it is given is valid only during the call.
class RecordMatches {
 public:
  virtual ~RecordMatches() = default;
  virtual void inBoth(const SourceRecord& record, const TargetRows& row) = 0;
  virtual void onlyInSource(const SourceRecord& record) = 0;
  virtual void onlyInTarget(const TargetRows& row) = 0;
  virtual void rejected(const SourceRecord& /*record*/) {}
};

// Merges the two by sequence number, and needs a transaction. As a template, it calls a final class directly.
template <std::derived_from<RecordMatches> Matches>
void matchBySequence(RecordCursor& records, TargetRows rows, Matches& matches, Progress& progress) {
  bool hasRow = rows.next();
  for (ProgressTicker ticker(progress); const SourceRecord* record = records.next(); ticker.tick()) {
    if (record->isRejected) {
      matches.rejected(*record);
      continue;
    }
    for (; hasRow && rows.sequence() < record->sequence; hasRow = rows.next()) matches.onlyInTarget(rows);
    if (hasRow && rows.sequence() == record->sequence) {
      matches.inBoth(*record, rows);
      hasRow = rows.next();
    } else {
      matches.onlyInSource(*record);
    }
  }
  for (; hasRow; hasRow = rows.next()) matches.onlyInTarget(rows);
}

// False for a table so small that matching it in pieces, on several connections, would only be slower.
bool isWorthSharing(const TableSource& records);
// Calls visit(records, range of their rows, worker) for each piece of a table, `jobs` at a time. The first and last
// ranges are open-ended, so that no extra row is missed.
void forEachPiece(const TableSource& records, Jobs jobs,
                  const std::function<void(RecordCursor&, const SequenceRange&, std::size_t)>& visit);

struct ValueDifference {
  ColumnIndex column;
  // As describe() gives them, or in hex where only the bytes differ.
  std::string source;
  std::string target;
};

// It borrows the table.
class ValueComparison {
 public:
  explicit ValueComparison(const Table& table);
  // Empty if the row rebuilds exactly this entry, and its derived columns agree with it.
  std::vector<ValueDifference> differences(Bytes entry, const TargetRows& row);
  // Whether there are none.
  bool agree(Bytes entry, const TargetRows& row) {
    return rebuilds(entry, row) && (!hasDerived_ || differences(entry, row).empty());
  }

 private:
  static bool rebuilds(Bytes entry, const TargetRows& row) {
    return row.misfits().empty() && sameBytes(entry, row.entry());
  }

  const Table& table_;
  // One for each data or derived column.
  std::vector<std::pair<ColumnIndex, ColumnCodec>> codecs_;
  bool hasDerived_;
};

}  // namespace tf
