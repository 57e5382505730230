// The layout that a live migration needs for a newer copy of its source.
#pragma once

#include "core/base/job.h"
#include "image/catalog/stored_catalog.h"
#include "rootfile/source/source.h"

namespace tf {

// The catalog's plan, with the columns that a fresh migration would have wherever its own cannot take the data. Nothing
// ever narrows: a column becomes nullable, a key stricter, or what a rule makes of a key moves to a column beside it.
Plan widerPlan(const StoredCatalog& catalog, const Source& source, const EngineLimits& limits, const Job& job);

}  // namespace tf
