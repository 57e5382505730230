#include "core/engines/postgresql/pg_lock_table.h"

#include <fmt/core.h>

namespace tf {

// An open's first note has the base's key in its third to sixth bytes.
std::string opensQuery(const Plan& plan) {
  const auto key = static_cast<std::uint32_t>(hashBytes(asBytes(plan.database)));
  return fmt::format(
      "SELECT pid FROM pg_catalog.pg_locks WHERE locktype = 'advisory' AND objsubid = 2\n"
      "    AND database = (SELECT oid FROM pg_catalog.pg_database WHERE datname = current_database())\n"
      "    AND (classid::bigint = {} AND objid::bigint % 65536 = {} OR classid::bigint = {} AND objid::bigint / 65536 "
      "= {})\n"
      "    AND pid <> pg_backend_pid() GROUP BY pid HAVING count(*) = 2",
      kNoteWordTag + 1, key >> 16, kNoteWordTag + 2, key & 0xFFFF);
}

}  // namespace tf
