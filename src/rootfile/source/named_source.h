// Finds the root file that a path or an MPE name means.
#pragma once

#include "core/base/database_name.h"
#include "core/base/input_file.h"

namespace tf {

struct NamedSource {
  FilePath root;
  // Present when the source was given by a qualified MPE name.
  std::optional<DatabaseName> name;
};

// What -d means: a path, or an MPE name whose first part is a root file here or in $OT_MPE_ROOT/ACCOUNT/GROUP.
std::optional<NamedSource> findSource(std::string_view pathOrName);
// The same, or else a folder. A source that is not there is an input error.
NamedSource requireSource(std::string_view pathOrName);

// The path in any letter case, or else a root file whose name goes on with a suffix. Several are a usage error.
FilePath underAnySuffix(const FilePath& path);

}  // namespace tf
