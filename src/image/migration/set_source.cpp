#include "image/migration/set_source.h"

#include <numeric>

namespace tf {

SourceRows::SourceRows(const Source& source, const Plan& plan, const Table& table, Findings& findings, Jobs jobs)
    : dataSet_(source.dataSet(setOf(table))),
      chains_(std::make_shared<ChainNumbers>(source, setOf(table), findings, jobs)),
      repeats_(source.repeatedKeys(setOf(table))),
      byRecord_(plan.keepsRecordNumbers && table.kind == TableKind::Child),
      scanner_(dataSet_) {}

SourceRows::SourceRows(const Source& source, const Table& detail)
    : dataSet_(source.dataSet(setOf(detail))),
      repeats_(source.repeatedKeys(setOf(detail))),
      byRecord_(true),
      scanner_(dataSet_) {}

SourceRows::SourceRows(const SourceRows& whole, SliceRange slices)
    : dataSet_(whole.dataSet_),
      chains_(whole.chains_),
      repeats_(whole.repeats_),
      byRecord_(whole.byRecord_),
      scanner_(dataSet_, slices),
      sequence_(whole.sequenceBefore(slices.first)) {}

SourceRows SourceRows::part(SliceRange slices) const { return {*this, slices}; }

void SourceRows::prepareParts(Jobs jobs) {
  if (byRecord_) return;
  rowsBefore_.assign(dataSet_.slices() + 1, 0);
  runInParallel(jobs, dataSet_.slices(), [this](std::size_t slice, std::size_t /*worker*/) {
    if (!dataSet_.set().paths.empty()) {
      rowsBefore_[slice + 1] = chains_->entriesIn(slice);
      return;
    }
    std::int64_t rows = 0;
    for (SetScanner entries(dataSet_, {slice, slice + 1}); entries.next();)
      rows += repeats_.empty() || findRepeat(repeats_, entries.record()) == nullptr ? 1 : 0;
    rowsBefore_[slice + 1] = rows;
  });
  std::partial_sum(rowsBefore_.begin(), rowsBefore_.end(), rowsBefore_.begin());
}

SequenceNumber SourceRows::sequenceBefore(std::size_t slice) const {
  return SequenceNumber{byRecord_ ? dataSet_.recordsBefore(slice) : rowsBefore_.at(slice)};
}

}  // namespace tf
