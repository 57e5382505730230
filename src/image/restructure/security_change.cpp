#include "image/restructure/security_change.h"

#include "core/dialects/sections.h"
#include "core/target/security.h"
#include "image/mapping/catalog_rows.h"
#include "image/mapping/plan_draft.h"
#include "image/migration/class_security.h"

namespace tf {
namespace {

constexpr FindingKind kPasswordsDropped{"passwords-dropped", Severity::Warning};

}  // namespace

SecurityChange::SecurityChange(const Target& target, Connection& connection, const StoredCatalog& old,
                               const ModelMatch& match)
    : target_(target), dialect_(target.dialect()), before_(match.before().passwords), after_(match.after().passwords) {
  for (const Role& role : storedRoles(connection, dialect_, old)) {
    roleNames_[static_cast<UserClass>(role.number)] = role.name;
    rolePrefix_ = rolePrefixOf(role, old.plan).value_or(rolePrefix_);
  }
}

std::vector<std::string> SecurityChange::roleNames() const {
  std::vector<std::string> names;
  for (const auto& [user, name] : roleNames_) names.push_back(name);
  return names;
}

// A class that had a password and no role still has none.
std::vector<Role> SecurityChange::rolesOf(const StoredCatalog& next) const {
  if (roleNames_.empty()) return {};
  Model model = next.model;
  model.passwords = after_;
  std::erase_if(model.passwords, [this](const auto& entry) {
    return before_.contains(entry.first) && !roleNames_.contains(entry.first);
  });
  std::vector<Role> roles = planRoles(model, next.plan, dialect_.limits(), rolePrefix_);
  for (Role& role : roles) {
    const auto stored = roleNames_.find(static_cast<UserClass>(role.number));
    if (stored != roleNames_.end()) role.name = stored->second;
  }
  return roles;
}

std::vector<Role> SecurityChange::rolesToSet(const StoredCatalog& next) const {
  std::vector<Role> roles = rolesOf(next);
  std::erase_if(roles, [this](const Role& role) {
    const auto old = before_.find(static_cast<UserClass>(role.number));
    return old != before_.end() && old->second == role.password;
  });
  return roles;
}

// tisqlchg has no --role-prefix, so the message offers no other names.
void SecurityChange::checkRoles(Connection& connection, const StoredCatalog& next, Findings& findings) const {
  if (!before_.empty() && after_.empty()) {
    findings.add({kPasswordsDropped,
                  {},
                  "the new structure has no passwords, so all of the migration's are dropped; to keep them, put them "
                  "in its PASSWORDS part"});
  }
  target_.security().checkRoles(connection, next.plannedSchema(), rolesToSet(next), "", findings);
}

void SecurityChange::provideRoles(Connection& connection, const StoredCatalog& next) const {
  const std::vector<Role> roles = rolesToSet(next);
  const Schema schema = next.plannedSchema();
  for (const Role& role : roles) connection.executeAll(dialect_.requireOwnRole(schema, role, ""));
  connection.executeAll(tf::provideRoles(dialect_, schema, roles, ""));
}

void SecurityChange::store(Connection& connection, const StoredCatalog& next) const {
  const Schema schema = next.plannedSchema();
  if (before_ != after_)
    Catalog(target_, connection, schema.name).refill(CatalogTable::Password, {}, catalogRowsOf({.passwords = after_}));
  if (!roleNames_.empty()) target_.security().renewRights(connection, schema, rolesOf(next));
}

}  // namespace tf
