// Numbers a chain anew, and disturbs as few of its places as can be.
#pragma once

#include <cstdint>
#include <span>

namespace tf {

// A place as the target has it. Only the order of a chain's places matters, so they may have gaps.
enum class StoredPlace : std::uint32_t { None = 0 };

// `places` are in the order that the chain is to have, with None for its newcomers. Afterwards they ascend from 1 or
// more. Returns whether any has changed.
bool renumberChain(std::span<StoredPlace> places);

}  // namespace tf
