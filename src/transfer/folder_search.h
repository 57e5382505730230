// What a folder means as a source.
#pragma once

#include "rootfile/database_name.h"

namespace tf {

// Its root file, or failing that the one in its ACCOUNT/GROUP folders, or failing that its only tape image. `name`
// chooses among several roots. Throws an error that says what else could be done.
FilePath findDatabaseIn(const FilePath& folder, const std::optional<DatabaseName>& name);

}  // namespace tf
