// An upgrade from the first catalog format to the second that has been worked out in full, and not yet made.
#pragma once

#include "core/target/editor.h"
#include "image/catalog/stored_catalog.h"
#include "image/restructure/upgraded_rows.h"

namespace tf {

// It borrows the target.
class PlannedUpgrade {
 public:
  // Changes the defaults of a table's columns.
  using DefaultsChange = std::function<void(const Table& before, const Table& after)>;

  // It only reads, and needs a transaction. Throws a usage error if a name is taken, or if others' work would be lost.
  PlannedUpgrade(const Target& target, Connection& connection, StoredCatalog old, const Job& job);
  PlannedUpgrade(const PlannedUpgrade&) = delete;
  PlannedUpgrade& operator=(const PlannedUpgrade&) = delete;
  ~PlannedUpgrade() = default;

  [[nodiscard]] const StoredCatalog& old() const { return old_; }
  [[nodiscard]] std::uint64_t derivedValues() const;
  // The old plan's tables whose rows it has gone by, with the catalog's.
  [[nodiscard]] Tables tablesRead() const;

  // It only writes, so the connection may lead to a script. It needs a transaction.
  void apply(Connection& connection, const DefaultsChange& changeDefaults) const;
  // Throws an output error unless the target has the new plan, and the entries that it had.
  void readBack(Connection& connection) const;

 private:
  struct Step {
    // The old plan's table, but for the columns that users have given a default of their own.
    Table before;
    UpgradedRows rows;
    // The delete chain, with the latest deletion last, and the highest number on it.
    std::vector<std::int64_t> freed;
    std::int64_t highestFreed = 0;
    Statements automation;
  };

  void refuseToHarm(Connection& connection, const Structure& live, const Structure& planned) const;
  Step planStep(Connection& connection, const Structure& live, Table& table, const Job& job) const;
  void moveDeleteChain(Connection& connection, const Step& step) const;
  [[nodiscard]] Statements settleSequences(const Step& step, const Table& table) const;

  const Target& target_;
  const Dialect& dialect_;
  std::unique_ptr<Editor> editor_;
  StoredCatalog old_;
  StoredCatalog next_;
  // One for each table.
  std::vector<Step> steps_;
  Statements rights_;
};

}  // namespace tf
