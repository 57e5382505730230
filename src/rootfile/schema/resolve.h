// Turns a schema as written into a model, under DBSCHEMA's rules for entries, paths and blocks.
#pragma once

#include <array>
#include <string_view>

#include "rootfile/schema/commands.h"
#include "rootfile/schema/syntax.h"

namespace tf::schema {

// The model is of use only if there are no errors.
Model resolveSchema(const SchemaSyntax& schema, const Statements& statements, Diagnostics& diagnostics);

// The root version that the model's size alone calls for.
std::uint8_t versionForSize(const Model& model);

// The model has an item for each of the schema's, in order. Its sets are of use only if there are no errors.
void resolveSets(const SchemaSyntax& schema, const Statements& statements, Model& model, Diagnostics& diagnostics);

// Where none is marked: the first unsorted path, or else the first.
std::optional<PathNumber> defaultPrimaryPath(const Set& detail);

std::size_t blockHalfwords(const Model& model, const Set& set);
// With its label.
std::uint64_t sectorsOf(const Model& model, const Set& set);
// True if the set is too large for one MPE file.
bool needsJumbo(const Model& model, const Set& set);

// Gives `set`, whose fields and paths are known, its blocking factor and capacity.
void resolveBlocks(const SetSyntax& syntax, const Controls& controls, const Model& model, Set& set,
                   Diagnostics& diagnostics);

// MPE's native languages, by number. Only 0, 8 and 12 are confirmed by HP's documents.
inline constexpr std::array<std::string_view, 15> kLanguages = {
    "NATIVE-3000", "AMERICAN", "CANADIAN-FRENCH", "DANISH",     "DUTCH",   "ENGLISH", "FINNISH",  "FRENCH",
    "GERMAN",      "ITALIAN",  "NORWEGIAN",       "PORTUGUESE", "SPANISH", "SWEDISH", "ICELANDIC"};

}  // namespace tf::schema
