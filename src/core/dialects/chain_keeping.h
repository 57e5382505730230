// The second catalog format's SQL for ordering and counting chains, as a dialect gives it to libot and to the tools.
// docs/chains.md says how the triggers and OT_CHAIN work.
#pragma once

#include "core/dialects/dialect.h"

namespace tf {

// A chain of this many rows has its count in OT_CHAIN, or gets it there before long.
inline constexpr std::int64_t kLongChain = 512;

// OT_CHAIN.PART_NO. A chain's count is stored if it has a row with kCountPart, and is then the sum of ENTRIES over all
// its rows. Higher parts are changes that have not been added to that row yet.
inline constexpr std::int64_t kCountPart = 0;
// Whoever changes a sorted chain locks it by writing this row, whose ENTRIES is 0.
inline constexpr std::int64_t kLockPart = -1;

enum class Recount : std::uint8_t {
  // The places count from 1 with no gaps, and OT_CHAIN has no rows for the table.
  AfterLoad,
  // The rows were changed while the triggers were suspended. It is quick, and looks for no new long chains.
  AfterEdit,
  // It reads every path's whole index, and leaves one row in OT_CHAIN for each long chain.
  Afresh
};

class ChainKeeping {
 public:
  virtual ~ChainKeeping() = default;

  // Makes OT_CHAIN right for the table. Writers must be shut out.
  [[nodiscard]] virtual Statements recount(const Schema& schema, const Table& table, Recount when) const = 0;
  // An expression for the CHAIN_KEY of `value`, which has the type of the link's column.
  [[nodiscard]] virtual std::string chainKey(const Column& column, const std::string& value) const = 0;
};

// Nothing for a plan of the first format.
inline Statements recountChains(const Dialect& dialect, const Schema& schema, const Table& table, Recount when) {
  const ChainKeeping* keeping = dialect.chainKeeping();
  if (keeping == nullptr || schema.plan.format == CatalogFormat::First || table.links.empty()) return {};
  return keeping->recount(schema, table, when);
}

}  // namespace tf
