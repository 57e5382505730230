// Roles and row security on PostgreSQL.
#include "core/base/text.h"
#include "core/dialects/postgresql_roles.h"
#include "core/engines/postgresql/pg_target.h"
#include "core/target/catalog.h"

namespace tf {
namespace {

constexpr FindingKind kCannotLogOn{"role-cannot-log-on", Severity::Warning};
constexpr FindingKind kLostRoles{"roles-not-renewed", Severity::Warning};
constexpr FindingKind kRoleSeesNoRows{"role-sees-no-rows", Severity::Fault};
constexpr FindingKind kNewTablesHideRows{"new-tables-hide-rows", Severity::Warning};

// $1 is the schema and $2 the tables. Our own policy, $3, hides only the bytes of columns that the logon may not read.
constexpr std::string_view kTablesUnderPolicy = R"(
  SELECT nspname || '.' || relname FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = relnamespace
    WHERE nspname = $1 AND relname = ANY (string_to_array($2::text, ' ')::name[])
      AND relrowsecurity AND row_security_active(c.oid)
      AND NOT (SELECT coalesce(bool_or(polname = $3) AND bool_and(polpermissive), false) FROM pg_catalog.pg_policy
        WHERE polrelid = c.oid AND polcmd IN ('r', '*'))
    ORDER BY 1)";

// $1 and $2 are as above, and $3 is the role.
constexpr std::string_view kTablesWithoutPolicy = R"(
  SELECT nspname || '.' || relname
    FROM pg_catalog.pg_roles r, pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = relnamespace
    WHERE nspname = $1 AND relname = ANY (string_to_array($2::text, ' ')::name[]) AND rolname = $3
      AND relrowsecurity AND NOT rolbypassrls AND NOT rolsuper AND has_any_column_privilege(r.oid, c.oid, 'SELECT')
      AND NOT EXISTS (SELECT FROM pg_catalog.pg_policy, unnest(polroles) served
        WHERE polrelid = c.oid AND polpermissive AND polcmd IN ('r', '*')
          AND CASE served WHEN 0 THEN true ELSE pg_has_role(r.oid, served, 'USAGE') END)
    ORDER BY 1)";

std::string tablesFoundBy(std::string_view query, Connection& connection, std::string_view schema, const Tables& tables,
                          std::string_view name) {
  std::vector<std::string> names;
  for (const Table* table : tables) names.push_back(table->name);
  return join(
      connection.texts(std::string(query), textRow(lowerCase(schema), lowerCase(join(names, " ")), lowerCase(name))),
      ", ");
}

// It makes a table to find out, so the transaction must be rolled back.
void warnIfNewTablesHideRows(Connection& connection, const Schema& schema, Findings& findings) {
  if (connection.integer("SELECT count(*) FROM pg_catalog.pg_event_trigger") == 0) return;
  const std::string trial = schema.name + "$trial";
  connection.executeAll(postgresqlDialect().provideSchema(trial));
  connection.execute(fmt::format("CREATE TABLE {}.trial ()", trial));
  const std::int64_t hidden = connection.integer(
      "SELECT count(*) FROM pg_catalog.pg_class c WHERE oid = to_regclass($1) AND relrowsecurity "
      "AND NOT EXISTS (SELECT FROM pg_catalog.pg_policy WHERE polrelid = c.oid)",
      textRow(trial + ".trial"));
  if (hidden == 0) return;
  findings.add({kNewTablesHideRows,
                {},
                "an event trigger enables row security on new tables with no policy, so the class roles "
                "will see no rows; after the load add policies, or disable it on every table but OT_KEPT"});
}

void refuseIfTaken(Connection& connection, const std::string& whyTaken) {
  const std::string reason = connection.texts("SELECT " + whyTaken).at(0);
  if (!reason.empty()) throw usageError("{}", reason);
}

void requireOwnRoles(Connection& connection, const Schema& schema, const std::vector<Role>& roles,
                     std::string_view otherNames) {
  if (roles.empty()) return;
  const bool hasCatalog = Catalog(postgresqlDialect(), connection, schema.name).has(CatalogTable::Role);
  for (const Role& role : roles)
    refuseIfTaken(connection,
                  whyRoleIsTaken(schema, role, otherNames, hasCatalog ? roleIsListed(schema, role) : "false"));
}

void warnOfShutOutRoles(Connection& connection, const Schema& schema, const std::vector<Role>& roles,
                        Findings& findings) {
  for (const Role& role : roles) {
    const std::string reason = connection.texts("SELECT " + whyRoleIsShutOut(schema, role)).at(0);
    if (!reason.empty()) findings.add({kCannotLogOn, {}, reason});
  }
}

class PgSecurity final : public Security {
 public:
  [[nodiscard]] std::optional<std::string> whyRowsMayBeHidden(Connection& connection, std::string_view schema,
                                                              const Tables& tables) const override {
    Tables read = tables;
    read.insert(read.end(), {&catalogTable(CatalogTable::Kept), &catalogTable(CatalogTable::Reject)});
    const std::string hiding = tablesFoundBy(kTablesUnderPolicy, connection, schema, read, kKeptBytesPolicy);
    if (hiding.empty()) return std::nullopt;
    return fmt::format(
        "row security may hide rows of {} from {}; use a role with BYPASSRLS, or the owner after ALTER TABLE ... NO "
        "FORCE ROW LEVEL SECURITY",
        hiding, printable(connection.texts("SELECT current_user::text").at(0)));
  }

  void reportRolesThatSeeNoRows(Connection& connection, const Schema& schema, const std::vector<Role>& roles,
                                Findings& findings) const override {
    for (const Role& role : roles) {
      const std::string hiding =
          tablesFoundBy(kTablesWithoutPolicy, connection, schema.name, ownTables(schema.plan), role.name);
      if (hiding.empty()) continue;
      findings.add({kRoleSeesNoRows,
                    {},
                    fmt::format("the role {} of class {} sees no row of {}, where row security is enabled with no "
                                "policy for it; add one, or run ALTER TABLE ... DISABLE ROW LEVEL SECURITY",
                                role.name, role.number, hiding)});
    }
  }

  void checkRoles(Connection& connection, const Schema& schema, const std::vector<Role>& roles,
                  std::string_view otherNames, Findings& findings) const override {
    requireOwnRoles(connection, schema, roles, otherNames);
    warnOfShutOutRoles(connection, schema, roles, findings);
  }

  void warnOfLostRoles(Connection& connection, const Schema& schema, Findings& findings) const override {
    const Catalog catalog(dialect_, connection, schema.name);
    if (!catalog.has(CatalogTable::Role) || catalog.rowCount(CatalogTable::Role) == 0) return;
    findings.add(
        {kLostRoles, {}, "the old copy's class roles get no rights to the new one; add --security to renew them"});
  }

  void rehearseRoles(Connection& connection, const Schema& schema, const std::vector<Role>& roles,
                     Findings& findings) const override {
    if (roles.empty()) return;
    const Transaction rehearsal(connection, Intent::Write);
    requireOwnRoles(connection, schema, roles, kChooseRolePrefix);
    connection.executeAll(provideRoles(dialect_, schema, roles, ""));
    warnOfShutOutRoles(connection, schema, roles, findings);
    warnIfNewTablesHideRows(connection, schema, findings);
  }

  // The old catalog is gone by now, so only the rehearsal could tell whether it listed a role.
  void publishRoles(Connection& connection, const Schema& schema, const std::vector<Role>& roles) const override {
    for (const Role& role : roles) refuseIfTaken(connection, whyRoleIsTaken(schema, role, kChooseRolePrefix, "true"));
    connection.executeAll(provideRoles(dialect_, schema, roles, ""));
    connection.executeAll(rightsOnNewTables(schema, roles));
  }

  void renewRights(Connection& connection, const Schema& schema, const std::vector<Role>& roles) const override {
    connection.executeAll(grantRights(dialect_, schema, roles));
    if (!roles.empty()) return;
    // The last role has gone, and the migration is again one without any.
    const std::string kept = dialect_.qualified(schema.name, catalogTable(CatalogTable::Kept));
    connection.executeAll({fmt::format("DROP POLICY {} ON {}", kKeptBytesPolicy, kept),
                           fmt::format("ALTER TABLE {} DISABLE ROW LEVEL SECURITY", kept)});
  }

 private:
  const Dialect& dialect_ = postgresqlDialect();
};

}  // namespace

const Security& pgSecurity() {
  static const PgSecurity security;
  return security;
}

Statements rightsOnNewTables(const Schema& schema, const std::vector<Role>& roles) {
  const Dialect& dialect = postgresqlDialect();
  return roles.empty() ? dialect.withholdRights(schema) : grantRights(dialect, schema, roles);
}

}  // namespace tf
