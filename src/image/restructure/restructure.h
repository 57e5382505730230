// Gives a live migration a new structure.
#pragma once

#include "core/scripts/script_set.h"
#include "image/restructure/restructure_report.h"

namespace tf {

// Each throws a usage error for a change that is refused, and leaves the target as it was after any failure.

RestructureReport applyChange(const Target& target, const StoredCatalog& catalog, const ChangeRequest& request,
                              const Job& job);
// These two only read the target.
RestructureReport rehearseChange(const Target& target, const StoredCatalog& catalog, const ChangeRequest& request,
                                 const Job& job);
RestructureReport scriptChange(const Target& target, const StoredCatalog& catalog, const ChangeRequest& request,
                               const ScriptOptions& options, const Job& job);

}  // namespace tf
