#include "core/engines/postgresql/pg_objects.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/base/text.h"
#include "core/dialects/upkeep_function.h"
#include "core/plan/catalog_tables.h"

namespace tf {
namespace {

std::string ownColumns(const Plan& plan) {
  std::vector<std::string> names;
  for (const Table* table : ownTables(plan)) {
    for (const Column& column : table->columns) names.push_back(table->name + "." + column.name);
  }
  return nameArray(names);
}

// $1 is the schema and $2 the names. A table's functions take no arguments, or an integer and a text, whose types are
// numbered 23 and 25.
constexpr std::string_view kNamedObjects = R"(
  WITH home AS (SELECT oid FROM pg_catalog.pg_namespace WHERE nspname = $1),
  relations AS (SELECT c.oid, c.relname, c.relkind, c.reltype FROM pg_catalog.pg_class c
                WHERE c.relnamespace IN (TABLE home) AND c.relname IN (SELECT unnest($2::name[]))),
  functions AS (SELECT p.oid FROM pg_catalog.pg_proc p
                WHERE p.pronamespace IN (TABLE home) AND p.proargtypes IN ('', '23 25')
                  AND p.proname IN (SELECT unnest($2::name[]))),
  named(classid, objid) AS (SELECT 'pg_class'::regclass, oid FROM relations
                            UNION ALL SELECT 'pg_proc'::regclass, oid FROM functions))";

// Column defaults, NOT NULL constraints and guards count as part of their table. $3 is the columns and $4 the views.
constexpr std::string_view kDependents = R"(,
  own(classid, objid) AS (
    TABLE named
    UNION ALL SELECT 'pg_type'::regclass, reltype FROM relations
    UNION ALL SELECT 'pg_rewrite'::regclass, oid FROM pg_catalog.pg_rewrite WHERE rulename = '_RETURN'
      AND ev_class IN (SELECT oid FROM relations WHERE relkind = 'v' AND relname IN (SELECT unnest($4::name[])))
    UNION ALL SELECT 'pg_attrdef'::regclass, oid FROM pg_catalog.pg_attrdef WHERE adrelid IN (SELECT oid FROM relations)
    UNION ALL SELECT 'pg_constraint'::regclass, oid FROM pg_catalog.pg_constraint
      WHERE conrelid IN (SELECT oid FROM relations)
        AND (contype = 'n' OR contype = 'c' AND right(conname, 5) = '$fits' OR conname IN (SELECT unnest($2::name[])))
    UNION ALL SELECT 'pg_trigger'::regclass, oid FROM pg_catalog.pg_trigger
      WHERE tgrelid IN (SELECT oid FROM relations) AND tgname IN (SELECT unnest($2::name[]))
    UNION ALL SELECT 'pg_policy'::regclass, oid FROM pg_catalog.pg_policy
      WHERE polrelid IN (SELECT oid FROM relations) AND polname IN (SELECT unnest($2::name[]))),
  others(classid, objid) AS (
    SELECT d.classid::regclass, d.objid FROM pg_catalog.pg_depend d
      JOIN own ON d.refclassid = own.classid AND d.refobjid = own.objid WHERE d.deptype IN ('n', 'a')
    EXCEPT TABLE own)
  SELECT CASE WHEN r.rulename = '_RETURN' THEN pg_describe_object('pg_class'::regclass, r.ev_class, 0)
              ELSE pg_describe_object(classid, objid, 0) END
    FROM others LEFT JOIN pg_catalog.pg_rewrite r ON classid = 'pg_rewrite'::regclass AND r.oid = objid
  UNION SELECT pg_describe_object('pg_class'::regclass, a.attrelid, a.attnum)
    FROM relations c JOIN pg_catalog.pg_attribute a ON a.attrelid = c.oid
    WHERE c.relkind = 'r' AND a.attnum > 0 AND NOT a.attisdropped
      AND c.relname || '.' || a.attname NOT IN (SELECT unnest($3::text[]))
  ORDER BY 1)";

// Default privileges are left out, since DROP SCHEMA removes them without complaint.
constexpr std::string_view kOthersInSchema = R"(
  SELECT pg_describe_object(classid, objid, 0) FROM (
    SELECT classid::regclass, objid FROM pg_catalog.pg_depend
      WHERE refclassid = 'pg_namespace'::regclass AND refobjid IN (TABLE home) AND deptype = 'n'
    EXCEPT TABLE named
    EXCEPT SELECT 'pg_proc'::regclass, oid FROM pg_catalog.pg_proc WHERE proname = 'ot$upkeep') others
  ORDER BY 1)";

// A sequence that belongs to a table has been dropped with it, hence IF EXISTS.
constexpr std::string_view kDrops = R"(,
  doomed(step, kind, name) AS (
    SELECT 1, 'VIEW', oid::regclass::text FROM relations WHERE relkind = 'v' AND relname IN (SELECT unnest($4::name[]))
    UNION ALL SELECT 2, 'TABLE', oid::regclass::text FROM relations WHERE relkind = 'r'
    UNION ALL SELECT 3, 'SEQUENCE IF EXISTS', oid::regclass::text FROM relations WHERE relkind = 'S'
    UNION ALL SELECT 4, 'FUNCTION', oid::regprocedure::text FROM functions)
  SELECT format('DROP %s %s RESTRICT', kind, string_agg(name, ', ')) FROM doomed GROUP BY step, kind ORDER BY step)";

constexpr std::string_view kDropsOfAllButTables = R"(,
  doomed(step, statement) AS (
    SELECT 1, 'DROP VIEW ' || oid::regclass FROM relations WHERE relkind = 'v' AND relname IN (SELECT unnest($4::name[]))
    UNION ALL SELECT 2, format('DROP TRIGGER %I ON %s', tgname, tgrelid::regclass) FROM pg_catalog.pg_trigger
      WHERE tgrelid IN (SELECT oid FROM relations) AND tgname IN (SELECT unnest($2::name[]))
    UNION ALL SELECT 3, 'DROP SEQUENCE ' || oid::regclass FROM relations WHERE relkind = 'S'
    UNION ALL SELECT 4, 'DROP FUNCTION ' || oid::regprocedure FROM functions)
  SELECT statement FROM doomed ORDER BY step)";

std::string namedObjectsQuery(const Plan& plan, const std::vector<std::string>& names, std::string_view rest) {
  return withValues(fmt::format("{}{}", kNamedObjects, rest),
                    {lowerCase(plan.schema), nameArray(names), ownColumns(plan), nameArray(ownViewNames(plan))});
}

std::string executeEachRowOf(const std::string& query) {
  return fmt::format("DO $body$ DECLARE step$ text; BEGIN FOR step$ IN {}\n  LOOP EXECUTE step$; END LOOP;\nEND $body$",
                     query);
}

Statements dropsSql(const Plan& plan, std::string_view drops) {
  Statements statements{executeEachRowOf(namedObjectsQuery(plan, ownObjectNames(plan), drops))};
  append(statements, dropUpkeepFunction(postgresqlDialect(), {plan, plan.schema}));
  return statements;
}

}  // namespace

// Names are letters, digits and underscores, so an array of them needs no quoting.
std::string nameArray(const std::vector<std::string>& names) { return lowerCase("{" + join(names, ",") + "}"); }

std::string withValues(std::string sql, const std::vector<std::string>& values) {
  for (std::size_t i = values.size(); i > 0; --i)
    sql = replaceAll(sql, fmt::format("${}", i), postgresqlDialect().quoted(values[i - 1]));
  return sql;
}

std::int64_t runLockKey(std::string_view schema) {
  return static_cast<std::int64_t>(hashBytes(asBytes(fmt::format("turboferry {}", schema))) >> 1);
}

std::string dependentsQuery(const Plan& plan) { return namedObjectsQuery(plan, ownObjectNames(plan), kDependents); }

std::string nameClashesQuery(const Plan& plan, const Plan* old) {
  std::vector<std::string> names = ownObjectNames(plan);
  if (old != nullptr) {
    std::vector<std::string> replaced = ownObjectNames(*old);
    std::sort(replaced.begin(), replaced.end());
    std::erase_if(names, [&](const auto& name) { return std::binary_search(replaced.begin(), replaced.end(), name); });
  }
  return namedObjectsQuery(plan, names, " SELECT pg_describe_object(classid, objid, 0) FROM named");
}

std::vector<std::string> dependentsOf(Connection& connection, const Plan& plan) {
  return connection.texts(dependentsQuery(plan));
}

std::vector<std::string> othersObjectsIn(Connection& connection, const Plan& plan) {
  const std::string inSchema = namedObjectsQuery(plan, ownObjectNames(plan), kOthersInSchema);
  return connection.texts(fmt::format("({}) UNION ({}) ORDER BY 1", dependentsQuery(plan), inSchema));
}

std::vector<std::string> nameClashes(Connection& connection, const Plan& plan, const Plan* old) {
  return connection.texts(nameClashesQuery(plan, old));
}

Statements dropMigrationSql(const Plan& plan) { return dropsSql(plan, kDrops); }
Statements dropAllButTablesSql(const Plan& plan) { return dropsSql(plan, kDropsOfAllButTables); }

Statements dropSchemaAndTablesSql(const std::string& schema) {
  return {executeEachRowOf(fmt::format(
              "SELECT format('DROP TABLE %s RESTRICT', string_agg(format('%I.%I', schemaname, tablename), ', '))\n"
              "  FROM pg_catalog.pg_tables WHERE schemaname = '{}' GROUP BY schemaname",
              lowerCase(schema))),
          fmt::format("DROP SCHEMA IF EXISTS {} RESTRICT", schema)};
}

}  // namespace tf
