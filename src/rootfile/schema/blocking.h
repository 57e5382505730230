// A set's blocking factor, capacity and size, as DBSCHEMA works them out.
#pragma once

#include "rootfile/schema/commands.h"
#include "rootfile/schema/syntax.h"

namespace tf::schema {

std::size_t blockHalfwords(const Model& model, const Set& set);
// With its label.
std::uint64_t sectorsOf(const Model& model, const Set& set);
// True if the set is too large for one MPE file.
bool needsJumbo(const Model& model, const Set& set);

// Gives `set`, whose fields and paths are known, its blocking factor and capacity.
void resolveBlocks(const SetSyntax& syntax, const Controls& controls, const Model& model, Set& set,
                   Diagnostics& diagnostics);

}  // namespace tf::schema
