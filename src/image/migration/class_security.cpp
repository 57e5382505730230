#include "image/migration/class_security.h"

#include "core/dialects/postgresql_roles.h"
#include "core/dialects/sections.h"
#include "image/mapping/class_roles.h"

namespace tf {
namespace {

constexpr FindingKind kNoRoles{"no-roles", Severity::Warning};
constexpr FindingKind kNoPassword{"role-without-password", Severity::Warning};
constexpr FindingKind kCannotLogOn{"role-cannot-log-on", Severity::Warning};
constexpr FindingKind kLostRoles{"roles-not-renewed", Severity::Warning};

void refuseIfTaken(Connection& connection, const std::string& whyTaken) {
  const std::string reason = connection.texts("SELECT " + whyTaken).at(0);
  if (!reason.empty()) throw usageError("{}", reason);
}

}  // namespace

std::vector<Role> rolesFor(const Dialect& dialect, const Model& model, const Plan& plan, std::string_view prefix,
                           Findings& findings) {
  std::vector<Role> roles = planRoles(model, plan, dialect.limits(), prefix);
  if (!dialect.style().hasUsers) {
    findings.add(
        {kNoRoles,
         {},
         "SQLite has no users, so no roles are made; the class lists and password digests are in the catalog"});
    return {};
  }
  if (roles.empty())
    findings.add({kNoRoles, {}, fmt::format("{} has no class passwords, so no roles are made", model.name)});
  for (Role& role : roles) {
    if (dialect.acceptsPassword(role.password)) continue;
    role.password = {};
    findings.add({kNoPassword,
                  {},
                  fmt::format("{} cannot take the password of class {}, so {} cannot log on until it is given one",
                              dialect.style().name, role.number, role.name)});
  }
  return roles;
}

std::vector<Role> storedRoles(Connection& connection, const Dialect& dialect, const StoredCatalog& catalog) {
  if (!dialect.style().hasUsers) return {};
  Model model = catalog.model;
  model.passwords.clear();
  const std::map<unsigned, std::string> names = Catalog(dialect, connection, catalog.schema).roleNames(kUserClasses);
  for (const auto& [number, name] : names) model.passwords[static_cast<UserClass>(number)] = {};
  std::vector<Role> roles = planRoles(model, catalog.plan, dialect.limits(), "");
  for (Role& role : roles) role.name = names.at(role.number);
  return roles;
}

std::optional<std::string> rolePrefixOf(const Role& role, const Plan& plan) {
  const std::string rest = fmt::format("{}_{}", plan.schema, role.number);
  return role.name.ends_with(rest) ? std::optional(role.name.substr(0, role.name.size() - rest.size())) : std::nullopt;
}

void requireOwnRoles(Connection& connection, const Schema& schema, const std::vector<Role>& roles,
                     std::string_view otherNames) {
  if (roles.empty()) return;
  const bool hasCatalog = connection.hasTable(schema.name, catalogTable(CatalogTable::Role).name);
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

void provideLiveRoles(Connection& connection, const Dialect& dialect, const Schema& schema,
                      const std::vector<Role>& roles) {
  requireOwnRoles(connection, schema, roles, kChooseRolePrefix);
  connection.executeAll(provideRoles(dialect, schema, roles, ""));
}

// The old catalog is gone by now, so only the rehearsal could tell whether it listed a role.
void publishLiveRoles(Connection& connection, const Dialect& dialect, const Schema& schema,
                      const std::vector<Role>& roles) {
  for (const Role& role : roles) refuseIfTaken(connection, whyRoleIsTaken(schema, role, kChooseRolePrefix, "true"));
  connection.executeAll(provideRoles(dialect, schema, roles, ""));
  connection.executeAll(roles.empty() ? dialect.withholdRights(schema) : grantRights(dialect, schema, roles));
}

void warnOfLostRoles(Connection& connection, const Dialect& dialect, const Schema& schema, Findings& findings) {
  const Table& table = catalogTable(CatalogTable::Role);
  if (!dialect.style().hasUsers || !connection.hasTable(schema.name, table.name)) return;
  if (connection.integer("SELECT count(*) FROM " + dialect.qualified(schema.name, table)) == 0) return;
  findings.add(
      {kLostRoles, {}, "the old copy's class roles get no rights to the new one; add --security to renew them"});
}

}  // namespace tf
