// Changes the columns of a live migration so that they can take a newer source's values.
#pragma once

#include "core/target/editor.h"
#include "image/catalog/stored_catalog.h"

namespace tf {

enum class ColumnChange : std::uint8_t { Nullable, Type, Added };
inline constexpr auto kColumnChangeNames = enumNames<ColumnChange>("nullable", "type", "added");

struct ColumnWidening {
  std::string table;
  std::string column;
  ColumnChange change = ColumnChange::Nullable;
  // Afterwards, as the engine names it.
  std::string type;
};

// In each of these, `wider` is what widerPlan() made of the plan.
std::vector<ColumnWidening> wideningsBetween(const Plan& plan, const Plan& wider, const Dialect& dialect);

// The users' objects that would have to go. It only reads.
Obstacles obstaclesToWidening(const Editor& editor, Connection& connection, const StoredCatalog& catalog,
                              const Plan& wider);

// Every entry stays as it is. It needs the edit's transaction, and stores the catalog.
void widenColumns(LiveEdit& edit, const Target& target, const StoredCatalog& catalog, const Plan& wider);

}  // namespace tf
