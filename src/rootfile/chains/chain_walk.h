// Follows one path's chains forwards from their heads, places each entry reached, and reports what is broken.
#pragma once

#include "core/base/findings.h"
#include "rootfile/chains/chain_links.h"
#include "rootfile/sets/path_view.h"
#include "rootfile/sets/repeated_keys.h"

namespace tf {

// The chain of a repeated master key is numbered on from that of the key's first record.
// Returns false if it reported anything.
bool walkChains(const PathView& path, PointerForm form, const RepeatedKeys& repeats, ChainLinks& links,
                Findings& findings);

}  // namespace tf
