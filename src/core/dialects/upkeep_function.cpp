#include "core/dialects/upkeep_function.h"

#include <fmt/core.h>

#include "core/base/text.h"
#include "core/plan/catalog_tables.h"

namespace tf {
namespace {

class UpkeepBody {
 public:
  explicit UpkeepBody(const Schema& schema) : schema_(schema) {
    addPasswordTasks();
    for (const Table& table : schema.plan.tables) {
      if (table.kind == TableKind::AutomaticParent) {
        addAutomaticParent(table);
      } else {
        addWritable(table);
      }
    }
  }

  [[nodiscard]] const std::string& branches() const { return branches_; }

 private:
  [[nodiscard]] std::string nameOf(const Table& table) const {
    return postgresqlDialect().qualified(schema_.name, table);
  }
  [[nodiscard]] std::string mayAdd(const Table& table) const {
    return fmt::format("has_table_privilege(session_user, '{}', 'INSERT')", nameOf(table));
  }
  [[nodiscard]] std::string mayChange(const Table& table, std::string_view columnName) const {
    return fmt::format("has_column_privilege(session_user, '{}', lower({}), 'INSERT, UPDATE')", nameOf(table),
                       columnName);
  }
  [[nodiscard]] std::string mayLinkTo(const Table& parent) const {
    std::vector<std::string> tests{mayAdd(parent)};
    for (const auto& [child, link] : schema_.plan.childrenOf(parent.id))
      tests.push_back(mayChange(*child, "'" + child->columns[link->column].name + "'"));
    return join(tests, " OR ");
  }

  // The plan does not say which item sorts a path, but the manual's catalog does.
  [[nodiscard]] std::string maySort(const Table& table, const Link& link) const {
    return fmt::format(
        "(SELECT bool_or({}) FROM {} k JOIN {} f USING (TIBASE_NAME, TISET_NO)\n"
        "      WHERE TIBASE_NAME = '{}' AND TISET_NO = {} AND k.COLUMN_NAME = '{}' AND k.TISORT_ITEM_NO > 0\n"
        "        AND f.TIITEM_NO IN (k.TIINDEX_ITEM_NO, k.TISORT_ITEM_NO))",
        mayChange(table, "f.COLUMN_NAME"), nameOf(catalogTable(CatalogTable::SetKey)),
        nameOf(catalogTable(CatalogTable::SetField)), schema_.plan.database, table.id, table.columns[link.column].name);
  }

  void addPasswordTasks() {
    const std::string passwords = nameOf(catalogTable(CatalogTable::Password));
    branches_ +=
        fmt::format("  WHEN '{}' THEN\n    RETURN (SELECT SCHEME || ' ' || encode(SALT, 'hex') FROM {} LIMIT 1);\n",
                    kSaltTask, passwords);
    branches_ += fmt::format(
        "  WHEN '{}' THEN\n    RETURN (SELECT CLASS_NO || ' ' || ROLE_NAME FROM {} JOIN {} USING (CLASS_NO)\n"
        "      WHERE DIGEST = substr($6, CLASS_NO * length(DIGEST) + 1, length(DIGEST))\n"
        "      ORDER BY CLASS_NO DESC LIMIT 1);\n",
        kClassTask, passwords, nameOf(catalogTable(CatalogTable::Role)));
  }

  void addAutomaticParent(const Table& table) {
    const std::string allowed = mayLinkTo(table);
    for (const UpkeepStep step : {UpkeepStep::FindKey, UpkeepStep::Keep, UpkeepStep::Prune})
      add({step, &table}, allowed);
    for (const ColumnIndex column : table.columnsWith(ColumnRole::Derived))
      add({UpkeepStep::Derive, &table, column}, allowed);
  }

  void addWritable(const Table& table) {
    add({UpkeepStep::Forget, &table}, mayAdd(table));
    for (const UpkeepStep step : {UpkeepStep::Unkeep, UpkeepStep::Keep}) add({step, &table}, mayChange(table, "$5"));
    if (table.keyColumn) {
      add({UpkeepStep::FindKey, &table}, mayLinkTo(table));
      add({UpkeepStep::FindChild, &table}, mayAdd(table));
      return;
    }
    if (schema_.plan.format != CatalogFormat::First) return addChains(table);
    for (const UpkeepStep step : {UpkeepStep::Free, UpkeepStep::Reuse}) add({step, &table}, mayAdd(table));
    for (const Link& link : table.links) {
      if (!link.placeColumn) continue;
      const std::string allowed = maySort(table, link);
      for (const UpkeepStep step : {UpkeepStep::Shift, UpkeepStep::Place}) add({step, &table, link.column}, allowed);
    }
  }

  void addChains(const Table& table) {
    for (const Link& link : table.links) {
      add({UpkeepStep::Count, &table, link.column},
          fmt::format("has_column_privilege(session_user, '{}', '{}', 'SELECT')", nameOf(table),
                      lowerCase(table.columns[link.column].name)));
      if (!link.sortField) continue;
      const std::string allowed = maySort(table, link);
      for (const UpkeepStep step : {UpkeepStep::Lock, UpkeepStep::Place}) add({step, &table, link.column}, allowed);
    }
  }

  void add(const UpkeepTask& task, const std::string& allowed) {
    const Statements statements = upkeepStatements(postgresqlDialect(), schema_, task);
    if (statements.empty()) return;
    branches_ += fmt::format("  WHEN '{}' THEN IF {} THEN\n", task.name(), allowed);
    for (const std::string& sql : statements) {
      if (task.givesText()) {
        branches_ += fmt::format("    RETURN ({});\n", sql);
      } else {
        branches_ +=
            fmt::format("    {};\n", sql.starts_with("SELECT ") ? replaceAll(sql, "SELECT ", "PERFORM ") : sql);
      }
    }
    branches_ += task.givesText() ? "  END IF;\n" : "    RETURN NULL;\n  END IF;\n";
  }

  const Schema& schema_;
  std::string branches_;
};

}  // namespace

std::string upkeepFunctionIn(std::string_view schema) {
  return fmt::format("{}.{}(bigint, bigint, bigint, text, text, bytea, text)", schema, kUpkeepFunction);
}

std::string upkeepCall(std::string_view schema) {
  return fmt::format("SELECT {}.{}(CAST($1 AS bigint), $2, $3, $4, $5, $6, $7)", schema, kUpkeepFunction);
}

std::string upkeepCall(std::string_view schema, const UpkeepTask& task, std::string_view value) {
  return fmt::format("{}.{}(NULL, NULL, NULL, CAST({} AS text), NULL, NULL, '{}')", schema, kUpkeepFunction, value,
                     task.name());
}

Ddl provideUpkeepFunction(const Schema& schema, const std::vector<Role>& roles) {
  Ddl ddl{dropUpkeepFunction(postgresqlDialect(), schema)};
  if (roles.empty()) return ddl;
  const std::string function = upkeepFunctionIn(schema.name);
  ddl.add(ObjectKind::Function, "", std::string(kUpkeepFunction),
          fmt::format(
              "CREATE FUNCTION {} RETURNS text LANGUAGE plpgsql\n"
              "SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $body$\n#variable_conflict use_column\n"
              "BEGIN\n  CASE $7\n{}  ELSE NULL;\n  END CASE;\n"
              "  RAISE insufficient_privilege USING MESSAGE = 'permission denied for the task ' || $7;\nEND\n$body$",
              function, UpkeepBody(schema).branches()));
  ddl.add(fmt::format("REVOKE ALL ON FUNCTION {} FROM PUBLIC", function));
  for (const Role& role : roles) {
    // A default privilege may have come with the grant option.
    ddl.add(fmt::format("REVOKE ALL ON FUNCTION {} FROM {}", function, role.name));
    ddl.add(fmt::format("GRANT EXECUTE ON FUNCTION {} TO {}", function, role.name));
    ddl.grants.push_back({role.name, fmt::format("FUNCTION {}", kUpkeepFunction), "EXECUTE"});
  }
  return ddl;
}

Statements dropUpkeepFunction(const Dialect& dialect, const Schema& schema) {
  if (&dialect != &postgresqlDialect()) return {};
  return {"DROP FUNCTION IF EXISTS " + upkeepFunctionIn(schema.name)};
}

}  // namespace tf
