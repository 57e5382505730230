// A set's blocking factor, capacity and size, as DBSCHEMA works them out.
#include "rootfile/model/block_layout.h"
#include "rootfile/model/model_check.h"
#include "rootfile/schema/resolve.h"

namespace tf::schema {
namespace {

constexpr std::size_t kMaxEntryHalfwords = 2378;
constexpr std::uint64_t kMaxFileSectors = (std::uint64_t{4} << 30) / kSectorBytes;

// The factor that takes the fewest sectors for each entry, and of those the largest. 0 if no block fits.
std::uint8_t bestBlockingFactor(const Model& model, Set set, std::size_t blockMax) {
  std::size_t best = 0;
  std::size_t bestSectors = 0;
  for (std::size_t factor = 1; factor <= UINT8_MAX; ++factor) {
    set.blockingFactor = static_cast<std::uint8_t>(factor);
    const std::size_t halfwords = blockHalfwords(model, set);
    if (halfwords > blockMax) break;
    const std::size_t sectors = divideRoundingUp(halfwords * kHalfword, kSectorBytes);
    if (sectors * best > bestSectors * factor) continue;
    best = factor;
    bestSectors = sectors;
  }
  return static_cast<std::uint8_t>(best);
}

}  // namespace

std::size_t blockHalfwords(const Model& model, const Set& set) {
  return BlockLayout(model, set).blockBytes() / kHalfword;
}

std::uint64_t sectorsOf(const Model& model, const Set& set) {
  const std::uint64_t blocks = divideRoundingUp(set.capacity, set.blockingFactor);
  return 1 + blocks * (BlockLayout(model, set).stride(true) / kSectorBytes);
}

bool needsJumbo(const Model& model, const Set& set) { return sectorsOf(model, set) > kMaxFileSectors; }

void resolveBlocks(const SetSyntax& syntax, const Controls& controls, const Model& model, Set& set,
                   Diagnostics& diagnostics) {
  const CapacitySyntax& capacity = syntax.capacity;
  const std::size_t entry = model.entryBytes(set) / kHalfword;
  if (entry > kMaxEntryHalfwords) {
    diagnostics.brokenRule(syntax.name.where, fmt::format("the entry of {} has {} halfwords, and the limit is {}",
                                                          set.name, entry, kMaxEntryHalfwords));
  }
  if (capacity.blockingFactor) {
    set.blockingFactor = static_cast<std::uint8_t>(capacity.blockingFactor->value);
    if (entry <= kMaxEntryHalfwords && blockHalfwords(model, set) > kMaxSchemaBlockHalfwords) {
      diagnostics.brokenRule(capacity.blockingFactor->where,
                             fmt::format("this blocking factor gives {} a block of {} halfwords, and the limit is {}",
                                         set.name, blockHalfwords(model, set), kMaxSchemaBlockHalfwords));
    }
  } else if (const std::uint8_t best = bestBlockingFactor(model, set, controls.blockMax); best > 0) {
    set.blockingFactor = best;
  } else {
    diagnostics.error(
        syntax.name.where,
        fmt::format("a block of {} needs {} halfwords, but BLOCKMAX is {}; raise it with $CONTROL BLOCKMAX=", set.name,
                    blockHalfwords(model, set), controls.blockMax));
  }
  set.capacity = capacity.maximum.value;
  const bool expands = capacity.initial && capacity.initial->value > 0 && capacity.initial->value < set.capacity;
  if ((set.isMaster() && !expands) || diagnostics.allowsBrokenRules()) return;
  set.capacity = roundUp(set.capacity, set.blockingFactor);
  if (set.capacity > kMaxCapacity) set.capacity -= set.blockingFactor;
}

}  // namespace tf::schema
