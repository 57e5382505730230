#include "core/dialects/postgresql_replication.h"

#include <fmt/core.h>

#include "core/base/text.h"
#include "core/plan/catalog_tables.h"

namespace tf {

std::string unidentifiedCatalogTables(std::string_view schema) {
  std::vector<std::string> keyless;
  for (const Table& table : catalogTables(CatalogFormat::Second)) {
    if (!table.indexes.empty()) continue;
    keyless.push_back(
        lowerCase(fmt::format("'{}.{}'", table.kind == TableKind::Shared ? kSharedSchema : schema, table.name)));
  }
  return fmt::format(
      "SELECT c.oid, relowner FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = relnamespace\n"
      "    WHERE nspname || '.' || relname IN ({})\n"
      "      AND relkind = 'r' AND relreplident = 'd'\n"
      "      AND NOT EXISTS (SELECT FROM pg_catalog.pg_index WHERE indrelid = c.oid AND indisprimary)",
      join(keyless, ", "));
}

std::string identifyCatalogRows(std::string_view schema) {
  return fmt::format(
      "DO $body$ DECLARE keyless regclass; BEGIN\n"
      "  FOR keyless IN SELECT t.oid FROM ({}) t\n"
      "    WHERE pg_has_role(relowner, 'USAGE') AND ({}\n"
      "      OR t.oid IN (SELECT relation FROM pg_catalog.pg_locks\n"
      "        WHERE pid = pg_backend_pid() AND mode = 'AccessExclusiveLock')) ORDER BY 1 LOOP\n"
      "    EXECUTE 'ALTER TABLE ' || keyless || ' REPLICA IDENTITY FULL';\n"
      "  END LOOP;\nEND $body$",
      unidentifiedCatalogTables(schema), kChangesArePublished);
}

}  // namespace tf
