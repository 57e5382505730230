// Compares the tables, columns and other objects that a target has with those that its plan calls for.
#pragma once

#include "core/base/findings.h"
#include "core/dialects/structure.h"
#include "core/plan/plan.h"

namespace tf {

void compareStructures(const Plan& plan, const Structure& planned, const Structure& live, Findings& findings);

// Where a finding about this object belongs: the set that a table, sequence or trigger function serves, or else the
// object's own name.
Location locationInTarget(const Plan& plan, const std::string& object, const std::string& column = {});
// Null if there is no such table or column.
const ColumnShape* findColumn(const Structure& structure, const std::string& table, const std::string& column);
bool hasEveryColumn(const Structure& structure, const Table& table);

}  // namespace tf
