#include "core/engines/postgresql/pg_automation.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/dialects/upkeep_function.h"
#include "core/engines/postgresql/pg_objects.h"
#include "core/plan/catalog_tables.h"

namespace tf {
namespace {

// Of the table $1, and of its functions. Those run as their owner, who must be able to write to the catalog table $2.
// $3 is the first trigger's function.
constexpr std::string_view kAutomationOwners = R"(
  SELECT t.relowner::regrole::text, coalesce((SELECT proowner FROM pg_catalog.pg_proc
      WHERE oid = to_regprocedure($3) AND pg_has_role(proowner, c.relowner, 'USAGE')), c.relowner)::regrole::text
    FROM pg_catalog.pg_class t, pg_catalog.pg_class c WHERE t.oid = to_regclass($1) AND c.oid = to_regclass($2))";

// On the triggers $2 of the table $1, and on their functions.
constexpr std::string_view kTriggerComments = R"(
  SELECT format('COMMENT ON %s IS %L', object, description) FROM pg_catalog.pg_trigger g, LATERAL (VALUES
      (format('TRIGGER %I ON %s', tgname, $1::text), obj_description(g.oid, 'pg_trigger')),
      ('FUNCTION ' || tgfoid::regprocedure, obj_description(tgfoid, 'pg_proc'))) c(object, description)
    WHERE tgrelid = to_regclass($1::text) AND tgname = ANY ($2::name[]) AND description IS NOT NULL)";

// Whoever has a right on the relation $1, but for its owner and the class roles $2. Then what each has.
constexpr std::string_view kRightsOfOthers = R"(
  SELECT coalesce(quote_ident(rolname), 'PUBLIC'), string_agg(DISTINCT privilege_type, ', ')
    FROM pg_catalog.pg_class c CROSS JOIN aclexplode(relacl) LEFT JOIN pg_catalog.pg_roles r ON r.oid = grantee
    WHERE c.oid = to_regclass($1) AND grantee <> relowner AND coalesce(rolname, '') <> ALL ($2::name[]) GROUP BY 1)";

// $1 is the upkeep function, and $2 the catalog's owner, which takes the place of an owner that lacks its rights.
constexpr std::string_view kUpkeepRights = R"(
  WITH old AS (SELECT * FROM pg_catalog.pg_proc WHERE oid = to_regprocedure($1::text))
  SELECT format('ALTER FUNCTION %s OWNER TO %s', $1::text, coalesce(
      (SELECT proowner::regrole::text FROM old WHERE pg_has_role(proowner, to_regrole($2::text), 'USAGE')), $2::text))
  UNION ALL SELECT format('GRANT EXECUTE ON FUNCTION %s TO %s', $1::text, grantee::regrole)
    FROM old, aclexplode(proacl) WHERE grantee NOT IN (0, proowner))";

// A sequence can belong only to a table that has the same owner.
Statements createSequenceFor(const std::string& owner, const std::string& sequence, const std::string& statement) {
  const std::size_t at = statement.find(" OWNED BY ");
  return {statement.substr(0, at), fmt::format("ALTER SEQUENCE {} OWNER TO {}", sequence, owner),
          fmt::format("ALTER SEQUENCE {}{}", sequence, statement.substr(at))};
}

}  // namespace

// Users may have built on the sequences, or given rights to them, so those are not dropped.
Statements renewPostgresqlAutomation(Connection& connection, const Schema& old, const Schema& next, TableId id) {
  const Dialect& dialect = postgresqlDialect();
  const Table& before = *old.plan.find(id);
  const std::string name = dialect.qualified(old.name, before);
  const auto owners = connection.query(
      std::string(kAutomationOwners), textRow(name, dialect.qualified(old.name, catalogTable(CatalogTable::Database)),
                                              dialect.qualified(old.name, before.trigger(TriggerRole::Insert)) + "()"));
  if (!owners->next()) throw outputError("the table {} is missing; run otintegrity", lowerCase(name));
  const std::string tableOwner(owners->row()[0].text());
  const std::string functionOwner(owners->row()[1].text());

  Statements statements = dialect.dropAutomation(old, before);
  std::erase_if(statements, [](const std::string& sql) { return sql.starts_with("DROP SEQUENCE"); });
  const Ddl ddl = dialect.addAutomation(next, *next.plan.find(id));
  std::vector<std::string> triggers;
  for (const std::string& sql : ddl.statements) {
    const auto made = std::ranges::find(ddl.objects, sql, &PlannedObject::sql);
    const SchemaObject object = made != ddl.objects.end() ? made->object : SchemaObject();
    const std::string qualified = dialect.qualified(next.name, object.name);
    if (object.kind != ObjectKind::Sequence) {
      statements.push_back(sql);
    } else if (object.name != before.sequenceName && object.name != before.placeSequenceName) {
      append(statements, createSequenceFor(tableOwner, qualified, sql));
    }
    if (object.kind == ObjectKind::Trigger) triggers.push_back(object.name);
    if (object.kind == ObjectKind::Function)
      statements.push_back(fmt::format("ALTER FUNCTION {} OWNER TO {}", qualified, functionOwner));
  }
  append(statements, connection.texts(std::string(kTriggerComments), textRow(name, nameArray(triggers))));
  return statements;
}

// A logon that does its own upkeep, by rights that the DBA gave it, needs the like on what takes over that work.
Statements rightsAfterUpgrade(Connection& connection, const Schema& schema,
                              const std::vector<std::string>& classRoles) {
  const auto nameOf = [&](const auto& object) { return postgresqlDialect().qualified(schema.name, object); };
  const std::string chains = nameOf(catalogTable(CatalogTable::Chain));
  const std::string freed = nameOf(catalogTable(CatalogTable::Freed));
  const std::string owner =
      connection
          .texts("SELECT relowner::regrole::text FROM pg_catalog.pg_class WHERE oid = to_regclass($1)",
                 textRow(nameOf(catalogTable(CatalogTable::Database))))
          .at(0);
  Statements statements;
  for (const std::string& table : {chains, freed})
    statements.push_back(fmt::format("ALTER TABLE {} OWNER TO {}", table, owner));
  if (!classRoles.empty()) {
    statements.push_back(fmt::format("REVOKE ALL ON {}, {} FROM {}", chains, freed, join(classRoles, ", ")));
    append(statements, connection.texts(std::string(kUpkeepRights), textRow(upkeepFunctionIn(schema.name), owner)));
  }
  const auto rightsOn = [&](const std::string& relation) {
    std::map<std::string, std::string> rights;
    for (const auto rows = connection.query(std::string(kRightsOfOthers), textRow(relation, nameArray(classRoles)));
         rows->next();)
      rights.emplace(rows->row()[0].text(), rows->row()[1].text());
    return rights;
  };
  const auto grant = [&](std::string_view rights, const std::string& object, const std::string& grantee) {
    statements.push_back(fmt::format("GRANT {} ON {} TO {}", rights, object, grantee));
  };
  for (const auto& [grantee, rights] : rightsOn(nameOf(catalogTable(CatalogTable::Kept)))) {
    if (rights.find("INSERT") == std::string::npos) continue;
    grant("SELECT, INSERT, UPDATE, DELETE", fmt::format("{}, {}", chains, freed), grantee);
  }
  for (const Table& table : schema.plan.tables) {
    if (table.placeSequenceName.empty()) continue;
    for (const auto& [grantee, rights] : rightsOn(nameOf(table.sequenceName)))
      grant(rights, "SEQUENCE " + nameOf(table.placeSequenceName), grantee);
  }
  return statements;
}

Statements raisePlaceSequence(const Schema& schema, const Table& table, std::optional<std::int64_t> highest) {
  std::vector<std::string> places;
  for (const Link& link : table.links) {
    if (link.placeColumn && !link.sortField)
      places.push_back(fmt::format("max({})", table.columns[*link.placeColumn].name));
  }
  if (table.placeSequenceName.empty() || places.empty()) return {};
  const Dialect& dialect = postgresqlDialect();
  const std::string query =
      highest ? fmt::format("SELECT {}::bigint", *highest)
              : fmt::format("SELECT greatest({}) FROM {}", join(places, ", "), dialect.qualified(schema.name, table));
  return {
      fmt::format("DO $body$ BEGIN PERFORM setval('{0}', place) FROM {0}, ({1}) highest(place)\n"
                  "  WHERE last_value + is_called::int <= place; END $body$",
                  dialect.qualified(schema.name, table.placeSequenceName), query)};
}

}  // namespace tf
