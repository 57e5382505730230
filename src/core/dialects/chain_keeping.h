// The second catalog format's SQL for ordering and counting chains, as a dialect gives it to libot and to the tools.
// docs/chains.md says how the triggers and OT_CHAIN work.
#pragma once

#include "core/dialects/dialect.h"

namespace tf {

class CallSql;

// A chain of this many rows has its count in OT_CHAIN, or gets it there before long.
inline constexpr std::int64_t kLongChain = 512;

// OT_CHAIN.PART_NO. A chain's count is stored if it has a row with kCountPart, and is then the sum of ENTRIES over its
// rows from that part on. Higher parts are changes that have not been added to the first yet.
inline constexpr std::int64_t kCountPart = 0;
// Whoever changes a sorted chain locks it by writing this row, with its transaction's number as ENTRIES.
inline constexpr std::int64_t kLockPart = -1;

enum class Recount : std::uint8_t {
  // The places count from 1 with no gaps, and OT_CHAIN has no rows for the table.
  AfterLoad,
  // The rows were changed while the triggers were suspended. It is quick, and looks for no new long chains.
  AfterEdit,
  // It reads every path's whole index, and leaves one row in OT_CHAIN for each long chain.
  Afresh
};

// A link is named by its index in Table::links. In OT_CHAIN, PATH_NO is one more than that.
class ChainKeeping {
 public:
  virtual ~ChainKeeping() = default;

  // Makes OT_CHAIN right for the table. Writers must be shut out.
  [[nodiscard]] Statements recount(const Schema& schema, const Table& table, Recount when) const;
  // An expression for the CHAIN_KEY of `value`, which has the type of the link's column.
  [[nodiscard]] virtual std::string chainKey(const Column& column, const std::string& value) const = 0;
  // An expression for the count of the chain with the key `value`, or for NULL if the caller must count it.
  [[nodiscard]] virtual std::string storedCount(const Schema& schema, const Table& table, std::size_t link,
                                                const std::string& value) const = 0;
  // Locks a sorted chain until the transaction ends. Nothing where there is one writer at a time anyway.
  [[nodiscard]] virtual Statements lockChain(const Schema& /*schema*/, const Table& /*table*/, std::size_t /*link*/,
                                             const std::string& /*value*/) const {
    return {};
  }
  // Null unless the triggers also do libot's upkeep, and writers lock rows and not the whole database.
  [[nodiscard]] virtual const CallSql* callSql() const { return nullptr; }

  // The condition for a chain's rows in OT_CHAIN. `key` is a CHAIN_KEY.
  [[nodiscard]] static std::string rowsOfChain(const Table& table, std::string_view pathNumber, std::string_view key);
  [[nodiscard]] std::string rowsOfChain(const Table& table, std::size_t link, const std::string& value) const;
  [[nodiscard]] std::string chainTable(const Schema& schema) const;

 protected:
  [[nodiscard]] virtual const Dialect& dialect() const = 0;
  // For Recount::AfterEdit.
  [[nodiscard]] virtual Statements mendCounts(const Schema& schema, const Table& table) const = 0;
  [[nodiscard]] std::string forgetCounts(const Schema& schema, const Table& table) const;
};

// Null for a plan of the first format.
inline const ChainKeeping* chainKeepingOf(const Dialect& dialect, const Plan& plan) {
  return plan.format == CatalogFormat::First ? nullptr : dialect.chainKeeping();
}

inline Statements recountChains(const Dialect& dialect, const Schema& schema, const Table& table, Recount when) {
  const ChainKeeping* keeping = chainKeepingOf(dialect, schema.plan);
  return keeping == nullptr || table.links.empty() ? Statements() : keeping->recount(schema, table, when);
}

}  // namespace tf
