#include <fmt/core.h>

#include "core/dialects/sections.h"

namespace tf {

Statements checkRoles(const Dialect& dialect, const Site& site, const std::vector<Role>& roles) {
  Statements statements;
  for (const Role& role : roles) {
    append(statements, dialect.requireOwnRole(site, role, "write this script again with --role-prefix"));
  }
  return statements;
}

Statements provideRoles(const Dialect& dialect, const Site& site, const std::vector<Role>& roles,
                        const std::string& tablespace) {
  Statements statements;
  for (const Role& role : roles) append(statements, dialect.provideRole(site, role, tablespace));
  return statements;
}

Statements grantRights(const Dialect& dialect, const Site& site, const std::vector<Role>& roles) {
  const std::string roleTable = dialect.qualified(site.schema, catalogTable(CatalogTable::Role));
  std::string names = roles.empty() ? "'-'" : "";
  for (const Role& role : roles) names += (names.empty() ? "" : ", ") + dialect.quoted(role.name);
  Statements statements = dialect.retireOtherRoles(site, names);
  for (const Role& role : roles) {
    append(statements, dialect.resetRights(site, role));
    for (const TableRights& rights : role.rights) {
      append(statements, dialect.grant(site, role, rights));
      if (const LinesView* view = rights.readableLinesView())
        statements.push_back(dialect.grantLinesView(site, role, *view));
    }
  }
  append(statements, dialect.shareKeptBytes(site, roles));
  statements.push_back("DELETE FROM " + roleTable);
  for (const Role& role : roles) {
    statements.push_back(fmt::format("INSERT INTO {} VALUES ({}, '{}')", roleTable, role.number, role.name));
  }
  append(statements, dialect.withholdRights(site));
  return statements;
}

}  // namespace tf
