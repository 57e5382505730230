// A set's entries in serial order, with the sequence numbers and chain places that the plan gives them.
#pragma once

#include <memory>

#include "image/mapping/plan_draft.h"
#include "rootfile/chains/chain_numbers.h"
#include "rootfile/sets/record_sum.h"

namespace tf {

// It borrows the source.
class SourceRows {
 public:
  // Numbers the chains, and reports their damage.
  SourceRows(const Source& source, const Plan& plan, const Table& table, Findings& findings, Jobs jobs = Jobs{1});
  // A detail by record number, with no chains or places. It sums up the records that it reads.
  SourceRows(const Source& source, const Table& detail);

  // Threads can each read some of the data set's slices. Call this once before any part().
  void prepareParts(Jobs jobs);
  [[nodiscard]] SourceRows part(SliceRange slices) const;
  // The highest sequence number that the slices ahead of this one can have.
  [[nodiscard]] SequenceNumber sequenceBefore(std::size_t slice) const;

  bool next() {
    if (!scanner_.next()) return false;
    if (!chains_) sum_.add(scanner_);
    repeat_ = repeats_.empty() ? nullptr : findRepeat(repeats_, record());
    if (repeat_ == nullptr) sequence_ = SequenceNumber{byRecord_ ? raw(record()) : raw(sequence_) + 1};
    return true;
  }

  [[nodiscard]] RecordNumber record() const { return scanner_.record(); }
  [[nodiscard]] Bytes entry() const { return scanner_.entry(); }
  // Set if the entry cannot be a row, because an earlier one has its key.
  [[nodiscard]] const RepeatedKey* repeat() const { return repeat_; }
  // For a repeat, that of the row before it.
  [[nodiscard]] SequenceNumber sequence() const { return sequence_; }
  [[nodiscard]] const DataSet& dataSet() const { return dataSet_; }
  [[nodiscard]] const RecordSum& sum() const { return sum_; }
  [[nodiscard]] const ChainNumbers& chains() const { return *chains_; }
  [[nodiscard]] ChainPlace place(PathNumber path) const { return chains_->place(path, record()); }

 private:
  SourceRows(const SourceRows& whole, SliceRange slices);

  const DataSet& dataSet_;
  std::shared_ptr<const ChainNumbers> chains_;
  const RepeatedKeys& repeats_;
  bool byRecord_;
  // For each slice and then the end, unless rows are numbered by record.
  std::vector<std::int64_t> rowsBefore_;
  SetScanner scanner_;
  const RepeatedKey* repeat_ = nullptr;
  SequenceNumber sequence_{};
  RecordSum sum_;
};

}  // namespace tf
