// What a folder or an archive means as a source. Packed files are opened only if the plain ones give no answer.
// A user's folder is searched with its ACCOUNT/GROUP folders, and an archive throughout. The nearest answer wins.
#pragma once

#include "core/base/database_name.h"
#include "rootfile/source/work_folder.h"

namespace tf {

enum class SourceKind : std::uint8_t { Database, DatabaseOrSchema, Schema, Tape };

// `path` itself, unless it is a folder or an archive. Then a root file in it, or failing that its only tape image, or
// failing that its only schema, as far as `kind` allows. The result may be compressed. `name` chooses among several
// roots. Throws an error that says what else could be done.
FilePath findSourceFile(const FilePath& path, SourceKind kind, const std::optional<DatabaseName>& name,
                        WorkFolder& work);

// The one folder in `top` that `holds` accepts. Several are a usage error.
std::optional<FilePath> findFolderIn(const FilePath& top, WorkFolder& work,
                                     const std::function<bool(const FilePath&)>& holds);

}  // namespace tf
