// A structure from any file that holds one.
#pragma once

#include "core/base/findings.h"
#include "rootfile/source/ti_file.h"

namespace tf {

struct StructureFile {
  FilePath path;
  // A root file or a schema has its own name, and no reserved words.
  TiFile contents;
};

// A root file or its MPE name, schema text, or a TI file. Throws an input error.
StructureFile readStructureFile(const std::string& pathOrName, Findings& findings);

}  // namespace tf
