#include "core/engines/postgresql/pg_administration.h"
#include "core/engines/sqlite/sqlite_administration.h"

namespace tf {

std::unique_ptr<Administration> administrationFor(const Target& target) {
  if (target.file()) return std::make_unique<SqliteAdministration>(target);
  return std::make_unique<PgAdministration>(target);
}

}  // namespace tf
