#include <algorithm>

#include "core/dialects/postgresql_replication.h"
#include "core/engines/postgresql/pg_live_edit.h"
#include "core/engines/postgresql/pg_lock_table.h"
#include "core/engines/postgresql/pg_objects.h"
#include "core/engines/postgresql/pg_table_settings.h"
#include "image/restructure/engine_steps.h"

namespace tf {
namespace {

class PostgresqlSteps final : public EngineSteps {
 public:
  [[nodiscard]] std::vector<std::string> obstacles(Connection& connection, const Plan& old, const Tables& doomed,
                                                   const Plan& next) const override {
    Plan part{old.database, old.schema};
    const std::vector<std::string> onCatalog = dependentsOf(connection, part);
    for (const Table* table : doomed) part.tables.push_back(*table);
    // To a part of the plan, the foreign keys of the rest look like somebody else's.
    const std::vector<std::string> others = dependentsOf(connection, old);
    std::vector<std::string> found = dependentsOf(connection, part);
    std::erase_if(found, [&](const std::string& object) {
      return std::ranges::count(others, object) == 0 || std::ranges::count(onCatalog, object) > 0;
    });
    append(found, nameClashes(connection, next, &old));
    std::vector<Succession> tables;
    for (const Table* table : doomed) {
      const auto heir = std::ranges::find(next.tables, table->name, &Table::name);
      tables.push_back({*table, heir != next.tables.end() ? *heir : *table});
    }
    append(found, lostSettings(connection, old, tables, GoneColumns::Intended));
    // A table that is only read may hide rows too.
    append(found,
           connection.texts("SELECT 'the forced row security on table ' || oid::regclass FROM pg_catalog.pg_class "
                            "WHERE relnamespace = to_regnamespace($1) AND relname = ANY ($2::name[]) "
                            "AND relforcerowsecurity AND row_security_active(oid)",
                            textRow(old.schema, nameArray(ownObjectNames(old)))));
    std::ranges::sort(found);
    found.erase(std::unique(found.begin(), found.end()), found.end());
    return found;
  }

  [[nodiscard]] Statements actAsOwner(Connection& connection, const Schema& schema) const override {
    return connection.texts(
        "SELECT 'SET LOCAL ROLE ' || relowner::regrole FROM pg_catalog.pg_class WHERE oid = to_regclass($1)",
        textRow(dialect_.qualified(schema.name, catalogTable(CatalogTable::Database))));
  }

  [[nodiscard]] Statements carryOver(Connection& connection, const Schema& schema, const Table& old, const Table& next,
                                     const std::vector<std::string>& classRoles) const override {
    return carrySettings(connection, schema.plan, {{old, next}}, classRoles);
  }

  [[nodiscard]] Statements lockOut(const Schema& schema) const override {
    Statements statements{keepWritersOutSql(schema), identifyCatalogRows(schema.name)};
    append(statements, requireClosedOnServer(schema.plan));
    return statements;
  }

 private:
  const Dialect& dialect_ = postgresqlDialect();
};

}  // namespace

const EngineSteps& postgresqlSteps() {
  static const PostgresqlSteps kSteps;
  return kSteps;
}

}  // namespace tf
