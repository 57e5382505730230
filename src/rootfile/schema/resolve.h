// Turns a schema as written into a model.
#pragma once

#include "rootfile/schema/commands.h"
#include "rootfile/schema/syntax.h"

namespace tf::schema {

// The model is of use only if there are no errors.
Model resolveSchema(const SchemaSyntax& schema, const Statements& statements, Diagnostics& diagnostics);

// The root version that the model's size alone calls for.
std::uint8_t versionForSize(const Model& model);

}  // namespace tf::schema
