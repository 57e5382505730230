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

Statements addKeys(const Dialect& dialect, const Schema& schema, const Tables& tables) {
  Statements statements = addPrimaryKeys(dialect, schema, tables);
  append(statements, addForeignKeys(dialect, schema, tables));
  return statements;
}

Statements addPrimaryKeys(const Dialect& dialect, const Schema& schema, const Tables& tables) {
  Statements statements;
  for (const Table* table : tables) {
    for (const Index& index : table->indexes) {
      if (index.primary) append(statements, dialect.addPrimaryKey(schema, *table, index));
    }
  }
  return statements;
}

Statements addForeignKeys(const Dialect& dialect, const Schema& schema, const Tables& tables) {
  Statements statements;
  for (const auto& [child, link] : foreignKeysTouching(schema.plan, tables)) {
    append(statements, dialect.addForeignKey(schema, *child, *link));
  }
  return statements;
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
  for (const Table& table : catalogTables()) {
    if (table.kind == TableKind::Shared && !dialect.limits().hasSchemas) tables.push_back(&table);
  }
  return tables;
}

Statements wholeStructure(const Dialect& dialect, const Schema& schema) {
  const Tables tables = tablesInSchema(dialect, schema.plan);
  Statements statements;
  for (const Table* table : tables) {
    statements.push_back(dialect.createTable(schema, *table));
    for (const Index& index : table->indexes) statements.push_back(dialect.createIndex(schema, *table, index));
  }
  append(statements, addKeys(dialect, schema, tables));
  for (const Table& table : schema.plan.tables) {
    append(statements, dialect.addAutomation(schema, table));
    append(statements, dialect.createViews(schema, table));
  }
  return statements;
}

Statements prepareCatalog(const Dialect& dialect, const Schema& schema) {
  const auto prepare = dialect.style().prepareCatalog;
  return prepare != nullptr ? prepare(schema) : Statements();
}

std::string setState(const Dialect& dialect, const Schema& schema, MigrationState state) {
  return fmt::format("UPDATE {} SET STATE = '{}'", dialect.qualified(schema.name, catalogTable(CatalogTable::Database)),
                     kMigrationStateNames.of(state));
}

std::string formatScript(const Dialect& dialect, std::string_view title, const Statements& statements,
                         std::string_view comments) {
  std::string script = fmt::format("-- {}\n{}\n", title, dialect.style().prologue);
  for (const std::string& statement : statements) script += dialect.terminated(statement);
  return fmt::format("{}\n{}{}", script, comments, dialect.style().epilogue);
}

}  // namespace tf
