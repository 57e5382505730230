// What a user asks of a structure change, and how that compares with a live migration.
#pragma once

#include "core/base/findings.h"
#include "core/plan/rules.h"
#include "image/catalog/stored_catalog.h"
#include "image/restructure/structure_change.h"
#include "rootfile/source/ti_file.h"

namespace tf {

struct StructureFile {
  FilePath path;
  // A root file or a schema has its own name, and no reserved words.
  TiFile contents;
};

// A root file or its MPE name, schema text, or a TI file. Throws an input error.
StructureFile readStructureFile(const std::string& pathOrName, Findings& findings);

struct ChangeRequest {
  StructureFile next;
  // What the user takes the target's structure to be.
  std::optional<StructureFile> old;
  // As ModelMatch takes them.
  std::string renames;
  // In place of the stored rules.
  std::optional<Rules> rules;
  // For the names of what is new.
  ReservedWords reservedWords;
  // Where the new TI file will be, for the checksum record. It may be empty.
  std::string tiFile;
  bool force = false;
};

struct RequestedChanges {
  StoredCatalog old;
  // From the catalog's model to the one that is to take its place.
  ModelMatch match;
  StructureChanges changes;
};

// Throws a usage error if the schema has been renamed.
void requireOwnSchemaName(const Target& target, const StoredCatalog& catalog);

// Reads the catalog in `schema`. Throws a usage error if it has neither the old structure nor the new.
RequestedChanges compareWithTarget(const ChangeRequest& request, const Target& target, Connection& connection,
                                   const std::string& schema);

}  // namespace tf
