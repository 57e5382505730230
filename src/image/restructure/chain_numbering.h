// New places for the entries of the chains that a change has made, merged or sorted.
#pragma once

#include "image/restructure/converted_set.h"

namespace tf {

// `table` is the set's new one. Entries that sort alike keep their old order.
void numberChains(const Model& model, const Table& table, ConvertedSet& set);

}  // namespace tf
