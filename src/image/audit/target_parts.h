// The parts of checkTarget(): a migration's objects, its rights, and its rows. A row's findings give its SEQ_NO.
#pragma once

#include "core/base/findings.h"
#include "core/base/job.h"
#include "core/dialects/structure.h"
#include "core/plan/plan.h"
#include "core/plan/roles.h"
#include "core/transfer/stored_chains.h"
#include "core/transfer/target_rows.h"
#include "image/catalog/stored_catalog.h"

namespace tf {

void compareStructures(const Plan& plan, const Structure& planned, const Structure& live, Findings& findings);

// Where a finding about this object belongs: the set that a table, sequence or trigger function serves, or else the
// object's own name.
Location locationInTarget(const Plan& plan, const std::string& object, const std::string& column = {});
// Null if there is no such table or column.
const ColumnShape* findColumn(const Structure& structure, const std::string& table, const std::string& column);
bool hasEveryColumn(const Structure& structure, const Table& table);

void compareRights(const Plan& plan, const std::vector<Role>& roles, const Structure& planned, const Structure& live,
                   Findings& findings);

// Values against their items, control columns against the sequences in `structure`, and the order of sorted chains.
// Returns the number of rows.
std::uint64_t checkValues(const LiveTable& live, const StoredCatalog& catalog, const Structure& structure,
                          const Job& job);

// Once it has had every row of the table.
void reportDisorder(const StoredCatalog& catalog, const Table& table, StoredOrder& order, Findings& findings);
// For the second catalog format.
void checkChainCounts(const LiveTable& live, Findings& findings);

void checkOrphans(const LiveTable& live, PathNumber path, const Table& parent, Findings& findings);

}  // namespace tf
