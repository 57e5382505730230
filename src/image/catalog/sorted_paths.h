// The sorted paths of a live table, which the model gives in either catalog format.
#pragma once

#include <list>

#include "core/transfer/stored_chains.h"
#include "image/mapping/plan_draft.h"

namespace tf {

// One for each sorted path that has a place column. They borrow the table.
inline std::list<StoredOrder> ordersOf(const Model& model, const Table& table) {
  std::list<StoredOrder> orders;
  for (std::size_t i = 0; i < table.links.size(); ++i) {
    const std::optional<FieldNumber>& sort = model.set(setOf(table)).paths.at(i).sortField;
    if (sort && table.links[i].placeColumn) orders.emplace_back(table, i, FieldId{raw(*sort)});
  }
  return orders;
}

}  // namespace tf
