#include "core/engines/postgresql/pg_administration.h"

#include "core/engines/postgresql/pg_lock_table.h"
#include "core/engines/postgresql/pg_objects.h"

namespace tf {
namespace {

// For each foreign key to the table $1: its name in upper case, and the rows that refer to master$.
constexpr std::string_view kReferences = R"(
  SELECT upper(conname), format('%s user$ WHERE %s', conrelid::regclass,
      string_agg(format('master$.%I = user$.%I', m.attname, u.attname), ' AND '))
  FROM pg_catalog.pg_constraint k CROSS JOIN unnest(conkey, confkey) pair(used, wanted)
    JOIN pg_catalog.pg_attribute u ON u.attrelid = conrelid AND u.attnum = used
    JOIN pg_catalog.pg_attribute m ON m.attrelid = confrelid AND m.attnum = wanted
  WHERE contype = 'f' AND confrelid = to_regclass($1) GROUP BY k.oid, conname, conrelid)";

}  // namespace

std::vector<std::string> PgAdministration::othersReferences(Connection& connection, const Schema& schema,
                                                            const Table& table) const {
  std::set<std::string, std::less<>> own;
  for (const ChildLink& child : schema.plan.childrenOf(table.id)) own.insert(child.link->foreignKey);
  const std::string name = target_.dialect().qualified(schema.name, table);
  std::vector<std::string> others;
  for (const auto rows = connection.query(std::string(kReferences), textRow(name)); rows->next();) {
    if (!own.contains(rows->row()[0].text())) others.emplace_back(rows->row()[1].text());
  }
  return others;
}

Statements lockOutOtherRunsSql(const Plan& plan) {
  // A killed run's connection may take a moment to end.
  return {
      fmt::format("DO $body$ BEGIN\n  FOR attempt IN 1..60 LOOP\n"
                  "    IF pg_try_advisory_xact_lock({}) THEN RETURN; END IF;\n    PERFORM pg_sleep(0.05);\n"
                  "  END LOOP;\n  RAISE USING MESSAGE = {};\nEND $body$",
                  runLockKey(plan.schema),
                  postgresqlDialect().quoted("another run is at work on " + plan.database + "; wait for it to end")),
      "SET LOCAL lock_timeout = '10s'"};
}

Statements requireRemovable(const Plan& plan) {
  Statements statements = requireClosedOnServer(plan);
  append(statements, postgresqlDialect().failUnless(
                         fmt::format("NOT EXISTS ({})", dependentsQuery(plan)),
                         plan.database + " has objects that TurboFerry did not make; save and remove them first"));
  return statements;
}

}  // namespace tf
