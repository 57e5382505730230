// A live table's chains, held against their sort fields and against the counts in OT_CHAIN.
#pragma once

#include "core/plan/list_order.h"
#include "core/transfer/target_rows.h"

namespace tf {

// The order of one link's chains. It borrows the table.
class StoredOrder {
 public:
  // The link must have a place column.
  StoredOrder(const Table& table, std::size_t link, FieldId sortField);

  [[nodiscard]] std::size_t link() const { return link_; }
  [[nodiscard]] FieldId sortField() const { return sortField_; }
  // A row whose sort field cannot hold its value has no bytes to be judged by, and is passed over.
  void add(const TargetRows& row);
  // Such a row may have misled the triggers as they placed others on its chain.
  [[nodiscard]] bool hasPassedOver(ListTag chain) const { return passedOver_.contains(chain); }
  // As ListOrder's.
  void forEachDescent(const ListOrder::Descent& visit) { order_.forEachDescent(visit); }

 private:
  struct Extent {
    std::size_t offset = 0;
    std::size_t size = 0;
  };
  static Extent extentOf(const Table& table, FieldId field);

  const Table& table_;
  std::size_t link_;
  FieldId sortField_;
  Extent key_;
  Extent sort_;
  ListOrder order_;
  std::set<ListTag> passedOver_;
};

struct Miscount {
  std::size_t link = 0;
  // The lowest on the chain. Nothing if it has no rows.
  std::optional<SequenceNumber> row;
  std::int64_t rows = 0;
  std::int64_t stored = 0;
};

// These need a transaction, and a plan of the second format.
void forEachMiscount(const LiveTable& live, const std::function<void(const Miscount&)>& visit);
// Whether a count is wrong, a long chain has none, or a short one has one.
bool needsRecount(const LiveTable& live);
// Whether OT_CHAIN has other rows for the table than its counts: locks, and changes that have not been added up.
bool needsSweep(const LiveTable& live);
// Leaves only the counts, without reading the table. Writers must be shut out.
void sweepChainRows(const LiveTable& live);

}  // namespace tf
