// A set's entries in serial order, as the records of its table. A part is one of the data set's slices.
#pragma once

#include "core/plan/record_source.h"
#include "core/transfer/record_match.h"
#include "image/mapping/plan_draft.h"
#include "rootfile/chains/chain_numbers.h"
#include "rootfile/source/source.h"

namespace tf {

// What OT_REJECT says of a master's entry whose key an earlier one has. No other entry is ever rejected.
inline constexpr std::string_view kRepeatedKeyReason = "repeated key";

// It borrows the source.
class SetSource final : public TableSource {
 public:
  // As RecordSource::open(). Each entry's sequence number is its record number.
  SetSource(const Source& source, const Table& table);
  // As RecordSource::openNumbered(). It follows the chains.
  SetSource(const Source& source, const Plan& plan, const Table& table, Findings& findings, Jobs jobs = Jobs{1});

  [[nodiscard]] std::uint64_t estimatedRecords() const override { return dataSet_.estimatedEntries(); }
  [[nodiscard]] std::size_t parts() const override { return dataSet_.slices(); }
  [[nodiscard]] SequenceNumber sequenceBefore(std::size_t part) const override;
  [[nodiscard]] std::unique_ptr<RecordCursor> read(PartRange parts) const override;
  [[nodiscard]] FieldDescription describe(FieldId field) const override;
  [[nodiscard]] Rejection whyRejected(const SourceRecord& record) const override;
  [[nodiscard]] bool hasOrphans(std::size_t link) const override;
  void noteDisorder(std::size_t index, Link& link, Jobs jobs) const override;
  [[nodiscard]] LinkOrder orderOf(std::size_t link) const override;

  // Null unless it is numbered.
  [[nodiscard]] const ChainNumbers* chains() const { return chains_.get(); }

 private:
  class Cursor;

  [[nodiscard]] bool isRepeat(RecordNumber record) const {
    return repeats_ != nullptr && findRepeat(*repeats_, record) != nullptr;
  }
  [[nodiscard]] std::int64_t rowsIn(std::size_t slice) const;
  [[nodiscard]] std::vector<RecordNumber> firstOfEachChain(PathNumber path) const;

  const Source& source_;
  const DataSet& dataSet_;
  std::unique_ptr<const ChainNumbers> chains_;
  // Null if there are none to reject.
  const RepeatedKeys* repeats_ = nullptr;
  bool byRecord_ = true;
  // For each slice and then the end, unless rows are numbered by record.
  std::vector<std::int64_t> rowsBefore_;
};

// It needs a transaction, and leaves out the entries that repeat a key. The records that it gives have only their
// numbers and bytes. From the first row that is out of the master's serial order, it needs 8 bytes for each entry.
void matchMasters(const Source& source, const LiveTable& live, RecordMatches& matches, Progress& progress);

}  // namespace tf
