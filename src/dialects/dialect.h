// A plan as SQL. The base class writes standard SQL, and each dialect's file states where it differs.
#pragma once

#include <string>
#include <vector>

#include "relational/plan.h"
#include "values/cell.h"

namespace tf {

// Without closing semicolons.
using Statements = std::vector<std::string>;

// A plan, and the schema that its tables are in for now.
struct Site {
  const Plan& plan;
  std::string schema;
};

class Dialect {
 public:
  virtual ~Dialect() = default;

  [[nodiscard]] virtual const EngineLimits& limits() const = 0;
  [[nodiscard]] virtual std::string typeName(const SqlType& type) const = 0;
  [[nodiscard]] virtual std::string literal(const Cell& cell) const;

  [[nodiscard]] std::string qualified(std::string_view schema, std::string_view name) const;
  // A shared table is in the shared schema, whatever `schema` is.
  [[nodiscard]] std::string qualified(std::string_view schema, const Table& table) const;

  // Before the data.
  [[nodiscard]] std::string createTable(const Site& site, const Table& table) const;
  // After the data, in this order. Indexes do not depend on each other.
  [[nodiscard]] virtual std::string createIndex(const Site& site, const Table& table, const Index& index) const;
  [[nodiscard]] virtual Statements addKeys(const Site& site, const Table& table) const = 0;
  // The sequence and the triggers. They name their schema, so the tables must be in their final one.
  [[nodiscard]] virtual Statements addAutomation(const Site& site, const Table& table) const = 0;

 protected:
  [[nodiscard]] virtual std::string columnDefinition(const Table& table, ColumnIndex index) const;
  [[nodiscard]] virtual Statements tableConstraints(const Site& site, const Table& table) const;

  // "CONSTRAINT name FOREIGN KEY (column) REFERENCES parent (key)"
  [[nodiscard]] std::string foreignKey(const Site& site, const Table& table, const Link& link) const;
  // Adds the automatic parent that the trigger's NEW row needs, unless it is there.
  [[nodiscard]] std::string insertMissingParent(const Site& site, const Table& table, const Link& link) const;
  [[nodiscard]] std::string parentExists(const Site& site, const Table& table, const Link& link) const;
};

// "A, B"
std::string columnList(const Table& table, const std::vector<ColumnIndex>& columns);
std::string columnList(const Table& table);
// The links whose parent is in the plan.
std::vector<Link> linksWithParents(const Plan& plan, const Table& table);
bool hasAutomaticParent(const Plan& plan, const Link& link);
// "A, B": the columns that tie the table to its parents.
std::string linkColumnList(const Table& table);

const Dialect& postgresqlDialect();
const Dialect& sqliteDialect();

}  // namespace tf
