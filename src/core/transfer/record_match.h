// Pairs a source's entries with a live table's rows: a master's by key, and a detail's by sequence number.
#pragma once

#include "core/base/progress.h"
#include "core/transfer/target_rows.h"
#include "image/migration/set_source.h"

namespace tf {

// What it is given is valid only during the call.
class EntryMatches {
 public:
  virtual ~EntryMatches() = default;
  virtual void inBoth(RecordNumber record, Bytes entry, const TargetRows& row) = 0;
  virtual void onlyInSource(RecordNumber record, Bytes entry) = 0;
  virtual void onlyInTarget(const TargetRows& row) = 0;
};

// Each needs a transaction, and leaves out the entries that repeat a key.
void matchDetails(SourceRows& source, const LiveTable& live, EntryMatches& matches, Progress& progress,
                  const SequenceRange& range = {});
// Once the two orders part, it needs 8 bytes for each entry.
void matchMasters(const Source& source, const LiveTable& live, EntryMatches& matches, Progress& progress);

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
