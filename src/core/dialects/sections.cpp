#include "core/dialects/sections.h"

#include <fmt/core.h>

#include <algorithm>

namespace tf {
namespace {

std::vector<ChildLink> foreignKeysTouching(const Plan& plan, const Tables& tables) {
  const auto isListed = [&](const Table* table) { return std::count(tables.begin(), tables.end(), table) > 0; };
  std::vector<ChildLink> links;
  for (const Table& child : plan.tables) {
    for (const Link& link : child.links) {
      const Table* parent = plan.find(link.parent);
      if (parent != nullptr && (isListed(&child) || isListed(parent))) links.push_back({&child, &link});
    }
  }
  return links;
}

}  // namespace

Ddl addKeys(const Dialect& dialect, const Schema& schema, const Tables& tables) {
  Ddl ddl = addPrimaryKeys(dialect, schema, tables);
  ddl.add(addForeignKeys(dialect, schema, tables));
  return ddl;
}

Ddl addPrimaryKeys(const Dialect& dialect, const Schema& schema, const Tables& tables) {
  Ddl ddl;
  for (const Table* table : tables) {
    for (const Index& index : table->indexes) {
      if (index.primary) ddl.add(dialect.addPrimaryKey(schema, *table, index));
    }
  }
  return ddl;
}

Ddl addForeignKeys(const Dialect& dialect, const Schema& schema, const Tables& tables) {
  Ddl ddl;
  for (const auto& [child, link] : foreignKeysTouching(schema.plan, tables))
    ddl.add(dialect.addForeignKey(schema, *child, *link));
  return ddl;
}

Statements dropKeys(const Dialect& dialect, const Schema& schema, const Tables& tables) {
  Statements statements;
  for (const auto& [child, link] : foreignKeysTouching(schema.plan, tables)) {
    append(statements, dialect.dropForeignKey(schema, *child, *link));
  }
  for (const Table* table : tables) {
    append(statements, dialect.dropAutomation(schema, *table));
    for (const Index& index : table->indexes) append(statements, dialect.dropIndex(schema, *table, index));
  }
  return statements;
}

Tables tablesInSchema(const Dialect& dialect, const Plan& plan) {
  Tables tables = ownTables(plan);
  for (const Table& table : catalogTables(plan.format)) {
    if (table.kind == TableKind::Shared && !dialect.limits().hasSchemas) tables.push_back(&table);
  }
  return tables;
}

Ddl wholeStructure(const Dialect& dialect, const Schema& schema) {
  const Tables tables = tablesInSchema(dialect, schema.plan);
  Ddl ddl;
  for (const Table* table : tables) {
    ddl.add({ObjectKind::Table, "", table->name}, dialect.createTable(schema, *table));
    for (const Index& index : table->indexes)
      ddl.add(ObjectKind::UniqueIndex, table->name, index.name, dialect.createIndex(schema, *table, index));
  }
  ddl.add(addKeys(dialect, schema, tables));
  for (const Table& table : schema.plan.tables) {
    ddl.add(dialect.addAutomation(schema, table));
    ddl.add(dialect.createViews(schema, table));
  }
  return ddl;
}

Statements prepareCatalog(const Dialect& dialect, const Schema& schema) {
  const auto prepare = dialect.style().prepareCatalog;
  return prepare != nullptr ? prepare(schema) : Statements();
}

std::string setState(const Dialect& dialect, const Schema& schema, MigrationState state) {
  return fmt::format("UPDATE {} SET STATE = '{}'", dialect.qualified(schema.name, catalogTable(CatalogTable::Database)),
                     kMigrationStateNames.of(state));
}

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

Ddl grantRights(const Dialect& dialect, const Schema& schema, const std::vector<Role>& roles) {
  const std::string roleTable = dialect.qualified(schema.name, catalogTable(CatalogTable::Role));
  std::string names = roles.empty() ? "'-'" : "";
  for (const Role& role : roles) names += (names.empty() ? "" : ", ") + dialect.quoted(role.name);
  Ddl ddl{dialect.retireOtherRoles(schema, names)};
  for (const Role& role : roles) {
    ddl.add(dialect.resetRights(schema, role));
    for (const TableRights& rights : role.rights) {
      ddl.add(dialect.grant(schema, role, rights));
      if (const LinesView* view = rights.readableLinesView()) ddl.add(dialect.grantLinesView(schema, role, *view));
    }
  }
  ddl.add(dialect.shareKeptBytes(schema, roles));
  ddl.add("DELETE FROM " + roleTable);
  for (const Role& role : roles)
    ddl.add(fmt::format("INSERT INTO {} VALUES ({}, '{}')", roleTable, role.number, role.name));
  append(ddl.statements, dialect.withholdRights(schema));
  return ddl;
}

std::string formatScript(const Dialect& dialect, std::string_view title, const Statements& statements,
                         std::string_view comments) {
  std::string script = fmt::format("-- {}\n{}\n", title, dialect.style().prologue);
  for (const std::string& statement : statements) script += dialect.terminated(statement);
  return fmt::format("{}\n{}{}", script, comments, dialect.style().epilogue);
}

}  // namespace tf
