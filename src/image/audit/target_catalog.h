// Checks what a target says about itself: its checksums, the manual's catalog tables, and its names.
#pragma once

#include "core/transfer/target_rows.h"
#include "image/audit/target_check.h"

namespace tf {

void checkChecksums(const Target& target, Connection& connection, const StoredCatalog& catalog,
                    const TargetReferences& references, Findings& findings);

// `live` is the shared table `which`.
void checkSharedRows(const LiveTable& live, CatalogTable which, const StoredCatalog& catalog, Findings& findings);

void checkReservedNames(const Plan& plan, const ReservedWords& reserved, Findings& findings);

}  // namespace tf
