// Changes the columns of a live migration so that they can take a newer source's values.
#pragma once

#include "targets/stored_catalog.h"

namespace tf {

struct ColumnWidening {
  std::string table;
  std::string column;
  // Otherwise it only becomes nullable.
  bool isRetyped = false;
  // Afterwards, as the engine names it.
  std::string type;
};

// `wider` is what widenPlanForData() made of the plan.
std::vector<ColumnWidening> wideningsBetween(const Plan& plan, const Plan& wider, const Dialect& dialect);

// Every entry stays as it is. It needs the edit's transaction, and stores the catalog.
void widenColumns(LiveEdit& edit, const Dialect& dialect, const StoredCatalog& catalog, const Plan& wider);

}  // namespace tf
