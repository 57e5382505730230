// Schema text, the language of DBSCHEMA, to a model and back. docs/schema-text.md describes the language.
#pragma once

#include <string>
#include <string_view>

#include "core/base/findings.h"
#include "core/base/input_file.h"
#include "rootfile/model/model.h"

namespace tf {

// Takes what readTextFile() takes, and Roman-8. Throws one input error that lists each mistake as
// FILE:LINE:COLUMN: cause. An expandable set gets its maximum capacity.
Model readSchemaFile(const FilePath& path, Findings& findings);
// The same for UTF-8 text. `origin` stands for the file in messages.
Model parseSchemaText(std::string_view text, std::string_view origin, Findings& findings);
// True for a regular file whose opening looks like schema text. It may still have mistakes.
bool isSchemaFile(const FilePath& path);
// The model in a file of either kind, wherever readStructure() finds one.
Model readRootOrSchema(const FilePath& path, Findings& findings);

// The passwords are in it. It reads back to an equal model, unless readsBackFromText() says otherwise.
std::string formatSchemaText(const Model& model);
// False for the few models that the language cannot express, such as one with a semicolon in a password.
bool readsBackFromText(const Model& model);
// DBSCHEMA's table of the sets, with their lengths in halfwords and their disc space in sectors.
std::string formatSchemaSummary(const Model& model);

}  // namespace tf
