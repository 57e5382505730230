// The options with which a migration's exports were read. The catalog keeps them, so that newer exports are read alike.
#pragma once

#include "core/base/database_name.h"
#include "core/base/findings.h"
#include "core/plan/rules.h"
#include "core/target/catalog.h"
#include "image/import/import_options.h"

namespace tf {

// As rows of OT_DOCUMENT, for a new catalog.
void writeImportOptions(const ImportOptions& options, RowWriter& documents);
void storeImportOptions(const Catalog& catalog, const ImportOptions& options);
// Nothing for a migration that has never been given exports, or only by a release that did not store these. Throws an
// input error if they are damaged or of a later version.
std::optional<ImportOptions> storedImportOptions(const Catalog& catalog);

// The stated options, and the stored ones where none is stated; --decimals goes item by item. It notes what it takes
// from the stored ones, and warns where the two disagree.
ImportOptions withStoredImports(ImportOptions stated, const ImportOptions& stored, Findings& findings);

// Warns if the migration that is to be replaced has rules or import options, and the new run has none.
void warnOfDroppedChoices(const Target& target, const DatabaseName& name, const Rules& rules,
                          const std::optional<ImportOptions>& imports, Findings& findings);

}  // namespace tf
