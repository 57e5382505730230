#include "core/transfer/target_rows.h"

#include <fmt/core.h>

#include "core/target/catalog.h"

namespace tf {
namespace {

std::string within(const SequenceRange& range, std::string_view column) {
  std::string condition = "1 = 1";
  if (range.bounds.after) condition += fmt::format(" AND {} > {}", column, *range.bounds.after);
  if (range.bounds.upTo) condition += fmt::format(" AND {} <= {}", column, *range.bounds.upTo);
  if (!range.among.empty()) condition += fmt::format(" AND {} IN ({})", column, range.among);
  return condition;
}

// In the order of the first column.
std::unique_ptr<RowReader> streamSideTable(const LiveTable& live, CatalogTable side, std::string_view columns,
                                           const SequenceRange& range = {}) {
  return live.connection.stream(
      fmt::format("SELECT {} FROM {} WHERE TABLE_NAME = $1 AND {} ORDER BY 1", columns,
                  Catalog(live.dialect, live.connection, live.schema).nameOf(side), within(range, "SEQ_NO")),
      textRow(live.table.name));
}

std::unique_ptr<RowReader> streamRows(const LiveTable& live, const SequenceRange& range) {
  if (live.access == RowAccess::Storage && range.among.empty()) {
    if (std::unique_ptr<RowReader> rows = live.connection.storedRows(live.table, range.bounds)) return rows;
  }
  const std::string& sequence = live.table.columns[live.table.sequenceColumn()].name;
  std::string rows = fmt::format("SELECT {} FROM {} WHERE {}", columnList(live.table),
                                 live.dialect.qualified(live.schema, live.table), within(range, sequence));
  if (!range.among.empty()) rows = live.dialect.evaluatedFirst(rows);
  return live.connection.stream(fmt::format("{} ORDER BY {}", rows, sequence), {});
}

}  // namespace

TargetRows::TargetRows(const LiveTable& live, const SequenceRange& range)
    : sequenceColumn_(live.table.sequenceColumn()),
      codec_(live.table),
      kept_(streamSideTable(live, CatalogTable::Kept, "SEQ_NO, COLUMN_NAME, HELD_AS_ZERO, STORED_BYTES", range)),
      hasKept_(kept_->next()),
      rows_(streamRows(live, range)),
      entry_(live.table.recordBytes) {
  for (const ColumnIndex i : live.table.columnsWith(ColumnRole::Data)) {
    columnByName_[live.table.columns[i].name] = i;
  }
}

bool TargetRows::next() {
  if (!rows_->next()) return false;
  row_ = rows_->row();
  gatherKeptBytes();
  codec_.rebuild(row_, keptValues_, entry_);
  return true;
}

void TargetRows::gatherKeptBytes() {
  keptValues_.clear();
  for (; hasKept_ && kept_->row()[0].integer() <= raw(sequence()); hasKept_ = kept_->next()) {
    const Row kept = kept_->row();
    const auto found = columnByName_.find(kept[1].text());
    if (kept[0].integer() != raw(sequence()) || found == columnByName_.end()) continue;
    keptValues_.push_back({found->second, kept[2].integer() != 0, copyOf(kept[3].bytes())});
  }
}

TargetRejects::TargetRejects(const LiveTable& live)
    : rows_(streamSideTable(live, CatalogTable::Reject, "RECORD_NO, AFTER_SEQ_NO, STORED_BYTES")),
      atEnd_(!rows_->next()) {}

}  // namespace tf
