// A table's records, rebuilt from the target alone, in the order of their sequence numbers.
#pragma once

#include <algorithm>
#include <unordered_map>

#include "core/plan/row_codec.h"
#include "core/target/connection.h"

namespace tf {

// A check of the target reads its rows by a query, as a user would. Reading the engine's storage directly is quicker,
// and falls back to a query where the engine does not allow it.
enum class RowAccess : std::uint8_t { Query, Storage };

// One table of a live migration. Reading it needs a transaction.
struct LiveTable {
  Connection& connection;
  const Dialect& dialect;
  std::string schema;
  const Table& table;
  RowAccess access = RowAccess::Query;
};

struct SequenceRange {
  SequenceBounds bounds;
  // A query for the only sequence numbers that are wanted. Empty for all.
  std::string among;
};

class TargetRows {
 public:
  explicit TargetRows(const LiveTable& live, const SequenceRange& range = {});

  bool next();
  [[nodiscard]] SequenceNumber sequence() const { return SequenceNumber{row()[sequenceColumn_].integer()}; }
  [[nodiscard]] Row row() const { return row_; }
  [[nodiscard]] Bytes entry() const { return entry_; }
  [[nodiscard]] const std::vector<Misfit>& misfits() const { return codec_.misfits(); }
  // The row's rows in OT_KEPT, whether they apply or not.
  [[nodiscard]] const std::vector<KeptValue>& kept() const { return keptValues_; }
  [[nodiscard]] bool isMisfit(ColumnIndex column) const {
    return std::ranges::count(misfits(), column, &Misfit::column) > 0;
  }

 private:
  void gatherKeptBytes();

  ColumnIndex sequenceColumn_;
  RowCodec codec_;
  std::unordered_map<std::string_view, ColumnIndex> columnByName_;
  std::unique_ptr<RowReader> kept_;
  bool hasKept_;
  std::unique_ptr<RowReader> rows_;
  Row row_;
  ByteBuffer entry_;
  std::vector<KeptValue> keptValues_;
};

// The records that could not be rows, in record order.
class TargetRejects {
 public:
  explicit TargetRejects(const LiveTable& live);

  [[nodiscard]] bool atEnd() const { return atEnd_; }
  void advance() { atEnd_ = !rows_->next(); }
  [[nodiscard]] RecordNumber record() const { return static_cast<RecordNumber>(rows_->row()[0].integer()); }
  // The row that it follows in serial order.
  [[nodiscard]] SequenceNumber after() const { return SequenceNumber{rows_->row()[1].integer()}; }
  [[nodiscard]] Bytes entry() const { return rows_->row()[2].bytes(); }

 private:
  std::unique_ptr<RowReader> rows_;
  bool atEnd_;
};

}  // namespace tf
