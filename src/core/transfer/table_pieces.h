// Shares the work of holding a large set against its table among threads, each with a connection of its own.
#pragma once

#include "core/transfer/target_rows.h"
#include "image/migration/set_source.h"

namespace tf {

// False for a set so small that more connections would only slow it.
bool isWorthSharing(const DataSet& dataSet);

// Calls visit(entries, range, worker) for each piece, `jobs` at a time. The first and last ranges are open-ended, so
// that no extra row is missed.
void forEachPiece(SourceRows& rows, Jobs jobs,
                  const std::function<void(SourceRows&, const SequenceRange&, std::size_t)>& visit);

}  // namespace tf
