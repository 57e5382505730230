// TurboIMAGE's user classes as roles, with the rights that each has in open mode 1.

#include <numeric>

#include "core/base/text.h"
#include "core/plan/catalog_tables.h"
#include "core/plan/names.h"
#include "image/mapping/plan_draft.h"

namespace tf {
namespace {

bool mayRead(const Access& access, UserClass user) {
  return includes(access.read, user) || includes(access.write, user);
}

// A set's writers may do anything to its items, whatever the items' own lists say.
TableRights rightsTo(const Model& model, const Table& table, UserClass user) {
  const Set& set = model.set(setOf(table));
  const bool writesSet = includes(set.access.write, user);
  TableRights rights{.table = &table, .addAndDelete = writesSet && set.kind != SetKind::Automatic};
  for (ColumnIndex i = 0; i < table.columns.size(); ++i) {
    if (!table.columns[i].showsField()) {
      rights.read.push_back(i);
      continue;
    }
    const Access& item = model.item(set, fieldOf(table.columns[i])).access;
    if (writesSet || mayRead(item, user)) rights.read.push_back(i);
    // A master's key cannot be updated, and neither can a column that is derived from it.
    const bool isKey = table.keyColumn && table.key().stored.field == table.columns[i].stored.field;
    if ((writesSet || includes(item.write, user)) && !isKey) rights.update.push_back(i);
  }
  return rights;
}

TableRights readOnly(CatalogTable which) {
  TableRights rights{&catalogTable(which), std::vector<ColumnIndex>(catalogTable(which).columns.size())};
  std::iota(rights.read.begin(), rights.read.end(), 0);
  return rights;
}

}  // namespace

std::vector<Role> planRoles(const Model& model, const Plan& plan, const EngineLimits& limits, std::string_view prefix) {
  if (!prefix.empty() && !isPlainName(prefix)) {
    throw usageError("--role-prefix must be a letter, then letters, digits and underscores");
  }
  const NameRules rules(limits, {});
  NameScope objects(rules, NameKind::Object);
  for (const std::string& name : ownObjectNames(plan)) objects.exclude(name);
  std::vector<Role> roles;
  for (const auto& [user, password] : model.passwords) {
    Role& role =
        roles.emplace_back(Role{fmt::format("{}{}_{}", upperCase(prefix), plan.schema, user), raw(user), password});
    if (role.name.size() > limits.maxRoleNameLength) {
      throw usageError("the role name {} is longer than {} characters; {}", role.name, limits.maxRoleNameLength,
                       prefix.empty() ? "give the database a shorter name" : "give the roles a shorter prefix");
    }
    for (const Table& table : plan.tables) {
      if (!mayRead(model.set(setOf(table)).access, user)) continue;
      TableRights& rights = role.rights.emplace_back(rightsTo(model, table, user));
      rights.viewName = objects.claim(fmt::format("V{:02}_{}", user, table.name));
    }
    // A program needs the model and the plan to make sense of the tables.
    for (const CatalogTable table : {CatalogTable::Database, CatalogTable::Document})
      role.rights.push_back(readOnly(table));
  }
  return roles;
}

}  // namespace tf
