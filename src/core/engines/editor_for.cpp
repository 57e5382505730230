#include "core/engines/postgresql/pg_editor.h"
#include "core/engines/sqlite/sqlite_editor.h"

namespace tf {

std::unique_ptr<Editor> editorFor(const Target& target) {
  return target.file() ? makeSqliteEditor(target) : makePostgresqlEditor(target);
}

}  // namespace tf
