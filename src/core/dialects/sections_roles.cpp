#include <fmt/core.h>

#include "core/dialects/sections.h"

namespace tf {

Statements checkRoles(const Dialect& dialect, const Schema& schema, const std::vector<Role>& roles) {
  Statements statements;
  for (const Role& role : roles) {
    append(statements, dialect.requireOwnRole(schema, role, "write this script again with --role-prefix"));
  }
  return statements;
}

Statements provideRoles(const Dialect& dialect, const Schema& schema, const std::vector<Role>& roles,
                        const std::string& tablespace) {
  Statements statements;
  for (const Role& role : roles) append(statements, dialect.provideRole(schema, role, tablespace));
  return statements;
}

Statements grantRights(const Dialect& dialect, const Schema& schema, const std::vector<Role>& roles) {
  const std::string roleTable = dialect.qualified(schema.name, catalogTable(CatalogTable::Role));
  std::string names = roles.empty() ? "'-'" : "";
  for (const Role& role : roles) names += (names.empty() ? "" : ", ") + dialect.quoted(role.name);
  Statements statements = dialect.retireOtherRoles(schema, names);
  for (const Role& role : roles) {
    append(statements, dialect.resetRights(schema, role));
    for (const TableRights& rights : role.rights) {
      append(statements, dialect.grant(schema, role, rights));
      if (const LinesView* view = rights.readableLinesView())
        statements.push_back(dialect.grantLinesView(schema, role, *view));
    }
  }
  append(statements, dialect.shareKeptBytes(schema, roles));
  statements.push_back("DELETE FROM " + roleTable);
  for (const Role& role : roles) {
    statements.push_back(fmt::format("INSERT INTO {} VALUES ({}, '{}')", roleTable, role.number, role.name));
  }
  append(statements, dialect.withholdRights(schema));
  return statements;
}

}  // namespace tf
