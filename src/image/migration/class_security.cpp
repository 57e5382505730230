#include "image/migration/class_security.h"

#include "image/mapping/plan_draft.h"

namespace tf {
namespace {

constexpr FindingKind kNoRoles{"no-roles", Severity::Warning};
constexpr FindingKind kNoPassword{"role-without-password", Severity::Warning};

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

}  // namespace tf
