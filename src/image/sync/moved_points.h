// Guards against exports that show an item's implied decimals otherwise than the last ones did. Read as they are, they
// would make every amount a hundred times too small or too great, and no line would look wrong.
#pragma once

#include "image/catalog/stored_catalog.h"
#include "image/import/import_options.h"
#include "rootfile/source/source.h"

namespace tf {

// Throws a usage error if most of an item's values in the source are those in the target times some power of ten. It
// looks at the first entries of each set, and takes the user's word for the items that `stated` names in --decimals.
void refuseMovedPoints(const Source& source, const Target& target, const StoredCatalog& catalog,
                       const ImportOptions& stated, const ImportOptions& used);

}  // namespace tf
