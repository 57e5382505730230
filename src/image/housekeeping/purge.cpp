#include "core/base/text.h"
#include "image/housekeeping/purge_engines.h"

namespace tf {

std::string chooseToPurge(const Target& target, const std::set<std::string>& held,
                          const std::optional<DatabaseName>& name) {
  const std::string where = target.description();
  const std::string all = join({held.begin(), held.end()}, ", ");
  if (held.empty()) throw inputError("{} holds no migration{}", where, name ? " of " + name->text() : "");
  if (!name && held.size() > 1) throw usageError("{} holds {}; choose one with -d", where, all);
  if (!name) return *held.begin();
  if (held.contains(name->text())) return name->text();
  throw inputError("{} holds no migration of {}, only of {}; a purge needs the name in full", where, name->text(), all);
}

StoredCatalog readCatalogToPurge(const Target& target, Connection& connection, const std::string& schema,
                                 const CatalogHeader& header) {
  try {
    return readCatalog(target, connection, schema);
  } catch (const Error&) {
    if (header.state == MigrationState::Complete) throw;
    return {schema, {}, {header.database, upperCase(schema)}};
  }
}

Statements requireDatabase(const Dialect& dialect, const Plan& plan) {
  return dialect.failUnless(
      fmt::format("NOT EXISTS (SELECT 1 FROM {} WHERE TIBASE_NAME <> {})",
                  dialect.qualified(plan.schema, catalogTable(CatalogTable::Database)), dialect.quoted(plan.database)),
      fmt::format("another database has taken the place of {}", plan.database));
}

std::unique_ptr<Purge> planPurge(const Target& target, const std::optional<DatabaseName>& name, Findings& findings) {
  return target.dialect().style().targetIsFile ? planFilePurge(target, name) : planServerPurge(target, name, findings);
}

}  // namespace tf
