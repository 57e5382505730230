#include "core/transfer/table_pieces.h"

#include <algorithm>

namespace tf {

bool isWorthSharing(const DataSet& dataSet) {
  constexpr std::size_t kSlicesWorthSharing = 8;
  return dataSet.slices() >= kSlicesWorthSharing;
}

void forEachPiece(SourceRows& rows, Jobs jobs,
                  const std::function<void(SourceRows&, const SequenceRange&, std::size_t)>& visit) {
  // With one piece each, the quicker threads would wait long for the slowest.
  constexpr std::size_t kPiecesPerThread = 12;
  const std::size_t pieces =
      raw(jobs) == 1 ? 1 : std::clamp<std::size_t>(rows.dataSet().slices(), 1, raw(jobs) * kPiecesPerThread);
  const auto start = [&](std::size_t piece) { return rows.dataSet().slices() * piece / pieces; };
  rows.prepareParts(jobs);
  runInParallel(jobs, pieces, [&](std::size_t piece, std::size_t worker) {
    SequenceRange range;
    if (piece > 0) range.bounds.after = rows.sequenceBefore(start(piece));
    if (piece + 1 < pieces) range.bounds.upTo = rows.sequenceBefore(start(piece + 1));
    SourceRows part = rows.part({start(piece), start(piece + 1)});
    visit(part, range, worker);
  });
}

}  // namespace tf
