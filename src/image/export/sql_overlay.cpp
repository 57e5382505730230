#include "image/export/sql_overlay.h"

namespace tf {
namespace {

bool showsAlike(const Column& left, const Column& right) {
  if (!left.showsField() || !right.showsField()) return false;
  const StoredForm& a = left.stored;
  const StoredForm& b = right.stored;
  const Conversion& ours = a.encoding.conversion;
  const Conversion& theirs = b.encoding.conversion;
  return a.firstNibble == b.firstNibble && a.encoding.nibbles == b.encoding.nibbles &&
         a.encoding.storage == b.encoding.storage && a.condition == b.condition && ours.scale == theirs.scale &&
         ours.dateFormat == theirs.dateFormat;
}

// Whether the column's value, or its condition, is read from any of the other's bytes.
bool dependsOn(const Column& column, const StoredForm& other) {
  const auto overlaps = [&other](std::size_t first, const Encoding& encoding) {
    return first < other.firstNibble + other.encoding.nibbles && other.firstNibble < first + encoding.nibbles;
  };
  const StoredForm& form = column.stored;
  return column.showsField() && (overlaps(form.firstNibble, form.encoding) ||
                                 (form.condition && overlaps(2 * form.condition->offset, form.condition->encoding)));
}

}  // namespace

SqlOverlay::SqlOverlay(const Table& exported, const Table& stored) : exported_(exported), stored_(stored) {
  for (const Column& column : exported.columns) {
    const auto found =
        std::ranges::find_if(stored.columns, [&](const Column& other) { return showsAlike(column, other); });
    counterparts_.emplace_back();
    if (found != stored.columns.end()) counterparts_.back() = static_cast<ColumnIndex>(found - stored.columns.begin());
  }
}

bool SqlOverlay::covers(const SqlRow& row) const {
  for (const auto [column, cause] : row.misfits) {
    if (!losesValue(cause)) continue;
    if (std::ranges::count(counterparts_, std::optional(column)) == 0) return false;
    for (ColumnIndex i = 0; i < counterparts_.size(); ++i) {
      if (!counterparts_[i] && dependsOn(exported_.columns[i], stored_.columns[column].stored)) return false;
    }
  }
  return true;
}

std::optional<Cell> SqlOverlay::valueFor(ColumnIndex column, const SqlRow& row) const {
  const std::optional<ColumnIndex>& counterpart = counterparts_[column];
  if (!counterpart) return std::nullopt;
  for (const auto [misfit, cause] : row.misfits) {
    const bool lacksBytes = losesValue(cause) && dependsOn(exported_.columns[column], stored_.columns[misfit].stored);
    if (misfit == *counterpart || lacksBytes) return row.values[*counterpart].cell();
  }
  return std::nullopt;
}

}  // namespace tf
