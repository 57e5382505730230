#include "core/transfer/record_match.h"

#include <algorithm>

namespace tf {

bool isWorthSharing(const TableSource& records) {
  constexpr std::size_t kPartsWorthSharing = 8;
  return records.parts() >= kPartsWorthSharing;
}

void forEachPiece(const TableSource& records, Jobs jobs,
                  const std::function<void(RecordCursor&, const SequenceRange&, std::size_t)>& visit) {
  // With one piece each, the quicker threads would wait long for the slowest.
  constexpr std::size_t kPiecesPerThread = 12;
  const std::size_t pieces =
      raw(jobs) == 1 ? 1 : std::clamp<std::size_t>(records.parts(), 1, raw(jobs) * kPiecesPerThread);
  const auto start = [&](std::size_t piece) { return records.parts() * piece / pieces; };
  runInParallel(jobs, pieces, [&](std::size_t piece, std::size_t worker) {
    SequenceRange range;
    if (piece > 0) range.bounds.after = records.sequenceBefore(start(piece));
    if (piece + 1 < pieces) range.bounds.upTo = records.sequenceBefore(start(piece + 1));
    visit(*records.read({start(piece), start(piece + 1)}), range, worker);
  });
}

ValueComparison::ValueComparison(const Table& table)
    : table_(table), hasDerived_(!table.columnsWith(ColumnRole::Derived).empty()) {
  for (ColumnIndex i = 0; i < table.columns.size(); ++i) {
    if (table.columns[i].showsField()) codecs_.emplace_back(i, table.columns[i].stored);
  }
}

std::vector<ValueDifference> ValueComparison::differences(Bytes entry, const TargetRows& row) {
  std::vector<ValueDifference> found;
  const bool isRebuilt = rebuilds(entry, row);
  if (isRebuilt && !hasDerived_) return found;
  for (auto& [i, codec] : codecs_) {
    const bool isData = table_.columns[i].role == ColumnRole::Data;
    if (isData && isRebuilt) continue;
    const bool holdsBytes = isData && codec.appliesTo(entry);
    const ByteBuffer rebuilt = copyOf(codec.slice(row.entry()));
    const ByteBuffer stored = copyOf(codec.slice(entry));
    if (holdsBytes && !row.isMisfit(i) && stored == rebuilt) continue;
    const Cell expected = codec.valueIn(entry);
    if (expected != row.row()[i]) {
      found.push_back({i, describe(expected), describe(row.row()[i])});
    } else if (holdsBytes) {
      found.push_back({i, "hex " + toHex(stored), "hex " + toHex(rebuilt)});
    }
  }
  // The columns do not cover the whole entry.
  if (!isRebuilt && found.empty())
    found.push_back({codecs_.at(0).first, "hex " + toHex(entry), "hex " + toHex(row.entry())});
  return found;
}

}  // namespace tf
