#include "image/sync/write_obstacles.h"

#include <algorithm>

#include "core/base/text.h"

namespace tf {
namespace {

// A publication has had a row filter and a column list only since version 15.
constexpr std::string_view kRestrictedTables = R"(
  SELECT relname FROM pg_catalog.pg_class c WHERE relnamespace = to_regnamespace($1) AND relkind = 'r'
    AND (relreplident = 'n'
      OR c.oid IN (SELECT prrelid FROM pg_catalog.pg_publication_rel r
        WHERE jsonb_strip_nulls(to_jsonb(r)) ?| '{prqual,prattrs}')
      OR NOT (has_table_privilege(c.oid, 'INSERT') AND has_table_privilege(c.oid, 'UPDATE')
        AND has_table_privilege(c.oid, 'DELETE'))))";

// The server checks rights and the replica identity for EXPLAIN as it does for the statement itself.
std::optional<std::string> whyRefused(Connection& connection, const std::string& statement) {
  std::optional<std::string> reason;
  connection.execute("SAVEPOINT trial");
  try {
    connection.execute("EXPLAIN " + statement);
  } catch (const Error& error) {
    reason = error.what();
  }
  connection.executeAll({"ROLLBACK TO trial", "RELEASE trial"});
  return reason;
}

}  // namespace

std::vector<std::size_t> restrictedTables(Connection& connection, const Dialect& dialect,
                                          const StoredCatalog& catalog) {
  if (dialect.style().targetIsFile) return {};
  const std::vector<std::string> names = connection.texts(std::string(kRestrictedTables), textRow(catalog.schema));
  std::vector<std::size_t> places;
  for (std::size_t i = 0; i < catalog.plan.tables.size(); ++i) {
    if (std::ranges::count(names, lowerCase(catalog.plan.tables[i].name)) > 0) places.push_back(i);
  }
  return places;
}

Obstacles obstaclesToWrites(Connection& connection, const StoredCatalog& catalog,
                            const std::vector<std::size_t>& restricted, const std::vector<SetChanges>& changes) {
  Obstacles obstacles;
  for (const std::size_t i : restricted) {
    const Table& table = catalog.plan.tables[i];
    const std::string name = lowerCase(postgresqlDialect().qualified(catalog.schema, table));
    const auto attempt = [&](std::string_view verb, const std::string& statement) {
      const std::optional<std::string> reason = whyRefused(connection, statement);
      if (!reason) return;
      const bool hasRight =
          connection.integer("SELECT has_table_privilege($1::text, $2::text)::int", textRow(name, verb)) != 0;
      obstacles.push_back({fmt::format("{} takes no {} ({})", name, verb, *reason),
                           hasRight
                               ? "make its replica identity agree with its publications' row filters and column lists"
                               : fmt::format("grant {} on it to this logon", verb)});
    };
    if (!changes[i].inserts.isEmpty()) attempt("INSERT", fmt::format("INSERT INTO {} DEFAULT VALUES", name));
    if (!changes[i].edits.isEmpty() || !changes[i].moves.isEmpty())
      attempt("UPDATE", fmt::format("UPDATE {0} SET {1} = {1}", name, table.columns.front().name));
    if (!changes[i].deletions.empty()) attempt("DELETE", "DELETE FROM " + name);
  }
  return obstacles;
}

}  // namespace tf
