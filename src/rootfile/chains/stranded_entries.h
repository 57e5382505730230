// Places the entries that no chain of their key reaches: after those it does reach, in record order.
#pragma once

#include "core/base/findings.h"
#include "rootfile/chains/chain_links.h"
#include "rootfile/sets/path_view.h"

namespace tf {

inline constexpr FindingKind kStrandedEntry{"stranded-entry", Severity::Fault};
inline constexpr FindingKind kNoMaster{"no-master", Severity::Fault};

// Reports each one. Returns how many of them have no master entry.
std::uint64_t placeStrandedEntries(const PathView& path, ChainLinks& links, Findings& findings);

}  // namespace tf
