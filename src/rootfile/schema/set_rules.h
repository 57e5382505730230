// Turns the sets as written into the model's, under DBSCHEMA's rules for entries, paths and blocks.
#pragma once

#include "rootfile/schema/commands.h"
#include "rootfile/schema/syntax.h"

namespace tf::schema {

// The model has an item for each of the schema's, in order. Its sets are of use only if there are no errors.
void resolveSets(const SchemaSyntax& schema, const Statements& statements, Model& model, Diagnostics& diagnostics);

// Where none is marked: the first unsorted path, or else the first.
std::optional<PathNumber> defaultPrimaryPath(const Set& detail);

}  // namespace tf::schema
