#include "image/restructure/security_change.h"

#include "core/dialects/sections.h"
#include "image/mapping/catalog_rows.h"
#include "image/mapping/class_roles.h"
#include "image/migration/class_security.h"

namespace tf {

Model withOldClassLists(const ModelMatch& match) {
  const Model& old = match.before();
  Model model = match.after();
  model.hasSecurity = old.hasSecurity;
  model.languageId = old.languageId;
  model.language = old.language;
  for (std::size_t i = 0; i < model.items.size(); ++i) {
    if (const std::optional<ItemNumber> item = match.oldItem(numberAt<ItemNumber>(i)))
      model.items[i].access = old.item(*item).access;
  }
  for (const SetNumber number : model.setNumbers()) {
    if (const Set* set = match.formerSet(number)) model.sets[indexOf(number)].access = set->access;
  }
  return model;
}

SecurityChange::SecurityChange(Connection& connection, const Dialect& dialect, const StoredCatalog& old,
                               const ModelMatch& match)
    : dialect_(dialect), before_(match.before().passwords), after_(match.after().passwords) {
  for (const Role& role : storedRoles(connection, dialect, old)) {
    roleNames_[static_cast<UserClass>(role.number)] = role.name;
    const std::string ending = fmt::format("{}_{}", old.plan.schema, role.number);
    if (role.name.ends_with(ending)) rolePrefix_ = role.name.substr(0, role.name.size() - ending.size());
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

// A change has no way to choose other names.
void SecurityChange::checkRoles(Connection& connection, const StoredCatalog& next, Findings& findings) const {
  const std::vector<Role> roles = rolesToSet(next);
  requireOwnRoles(connection, next.plannedSchema(), roles, "");
  warnOfShutOutRoles(connection, next.plannedSchema(), roles, findings);
}

void SecurityChange::provideRoles(Connection& connection, const StoredCatalog& next) const {
  const std::vector<Role> roles = rolesToSet(next);
  const Schema schema = next.plannedSchema();
  for (const Role& role : roles) connection.executeAll(dialect_.requireOwnRole(schema, role, ""));
  connection.executeAll(tf::provideRoles(dialect_, schema, roles, ""));
}

void SecurityChange::store(Connection& connection, const StoredCatalog& next) const {
  const Schema schema = next.plannedSchema();
  if (before_ != after_) {
    const Table& table = catalogTable(CatalogTable::Password);
    const std::string name = dialect_.qualified(schema.name, table);
    connection.execute("DELETE FROM " + name);
    const std::unique_ptr<RowWriter> writer = connection.bulkLoad(name, table, TableAge::Existing);
    writeCatalogRows(CatalogTable::Password, {.passwords = after_}, {}, *writer);
    writer->finish();
  }
  if (roleNames_.empty()) return;
  const std::vector<Role> roles = rolesOf(next);
  connection.executeAll(grantRights(dialect_, schema, roles));
  if (!roles.empty()) return;
  // The last role has gone, and the migration is again one without any.
  const std::string kept = dialect_.qualified(schema.name, catalogTable(CatalogTable::Kept));
  connection.executeAll({fmt::format("DROP POLICY {} ON {}", kKeptBytesPolicy, kept),
                         fmt::format("ALTER TABLE {} DISABLE ROW LEVEL SECURITY", kept)});
}

}  // namespace tf
