// The chains of a sorted path that are not in the order of the sort item's bytes.
#pragma once

#include "core/plan/list_order.h"
#include "rootfile/chains/chain_numbers.h"

namespace tf {

// The path must have a sort item. `chains` are the set's. Meanwhile it needs 8 bytes for each record, or 16 MB.
Disorder findDisorder(const Source& source, SetNumber set, PathNumber path, const ChainNumbers& chains, Jobs jobs);

}  // namespace tf
