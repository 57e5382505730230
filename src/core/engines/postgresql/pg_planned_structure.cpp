#include <fmt/core.h>

#include <algorithm>

#include "core/base/text.h"
#include "core/dialects/sections.h"
#include "core/dialects/upkeep_function.h"
#include "core/engines/postgresql/pg_structure.h"
#include "core/target/sql_text.h"

namespace tf {
namespace {

// The text after the first `opener`, up to any `closer`.
std::string_view textBetween(std::string_view text, std::string_view opener, std::string_view closer = {}) {
  const std::size_t start = text.find(opener);
  if (start == std::string_view::npos) return {};
  text.remove_prefix(start + opener.size());
  return closer.empty() ? text : text.substr(0, text.find(closer));
}

// The name that follows `word`, without its schema.
std::string nameAfter(const SqlTokens& tokens, std::string_view word) {
  const auto found = std::find(tokens.begin(), tokens.end(), word);
  return tokens.end() - found > 3 && found[2] == "." ? found[3] : tokenAfter(tokens, word);
}

class StatementReader {
 public:
  explicit StatementReader(Connection& connection) : connection_(connection) {}

  Structure read(const Statements& statements) {
    for (const std::string& sql : statements) {
      const SqlTokens tokens = sqlTokens(sql);
      if (sql.starts_with("CREATE ")) readCreate(sql, tokens);
      if (sql.starts_with("ALTER TABLE ")) readAlter(sql, nameAfter(tokens, "TABLE"), tokens);
      if (sql.starts_with("GRANT ")) readGrant(tokens);
    }
    return std::move(structure_);
  }

 private:
  void add(ObjectKind kind, std::string table, std::string_view name, std::string_view definition = {}) {
    structure_.objects.push_back({kind, std::move(table), std::string(name), std::string(definition)});
  }

  void readCreate(const std::string& sql, const SqlTokens& tokens) {
    const bool unique = tokens[1] == "UNIQUE";
    const std::string& kind = tokens[unique ? 2 : 1];
    const std::string name = nameAfter(tokens, kind);
    const std::string table = nameAfter(tokens, "ON");
    if (kind == "TABLE") readTable(name, sql);
    if (kind == "INDEX") add(unique ? ObjectKind::UniqueIndex : ObjectKind::Index, table, name, sql);
    if (kind == "VIEW") add(ObjectKind::View, "", name, bareQuery(textBetween(sql, " AS\n")));
    if (kind == "SEQUENCE") add(ObjectKind::Sequence, "", name);
    if (kind == "FUNCTION") add(ObjectKind::Function, "", name, sql);
    if (kind == "TRIGGER") add(ObjectKind::Trigger, table, name, sql);
    if (kind == "POLICY") add(ObjectKind::Policy, table, name, bareExpression(sql.substr(sql.find(" FOR "))));
  }

  void readAlter(std::string_view sql, const std::string& table, const SqlTokens& tokens) {
    if (sql.ends_with(kRowSecurityName)) add(ObjectKind::Policy, table, kRowSecurityName);
    if (hasToken(tokens, "PRIMARY")) add(ObjectKind::Key, table, kPrimaryKeyName, textBetween(sql, " PRIMARY KEY "));
    const std::string name = tokenAfter(tokens, "CONSTRAINT");
    if (name.empty()) return;
    if (!hasToken(tokens, "FOREIGN")) return add(ObjectKind::Constraint, table, name);
    add(ObjectKind::Key, table, name, textBetween(sql, fmt::format("CONSTRAINT {} ", name), " NOT VALID"));
    if (sql.ends_with(" NOT VALID")) structure_.objects.back().flaw = "is not validated";
  }

  // The dialect gives each column a line of its own.
  void readTable(const std::string& name, std::string_view sql) {
    add(ObjectKind::Table, "", name);
    for (std::string_view line : split(textBetween(sql, "(\n", "\n)"), '\n')) {
      line = trimmed(line.substr(0, line.size() - (line.ends_with(',') ? 1 : 0)));
      const std::string_view column = line.substr(0, line.find(' '));
      const std::string_view rest = line.substr(column.size());
      const std::size_t typeEnd = std::min({rest.find(" DEFAULT "), rest.find(" NOT NULL"), rest.find(" GENERATED ")});
      structure_.columns[name].push_back(
          {std::string(column), printedType(trimmed(rest.substr(0, typeEnd))), !rest.ends_with(" NOT NULL"),
           hasToken(sqlTokens(rest), kDerived) ? std::string(kDerived)
                                               : bareExpression(textBetween(rest, " DEFAULT ", " NOT NULL"))});
    }
  }

  // The server has its own spelling of each type, which a query plan shows.
  std::string printedType(std::string_view written) {
    const std::string type(written.substr(0, written.find(" COLLATE ")));
    std::string& printed = printedTypes_[type];
    if (printed.empty()) {
      printed = textBetween(join(connection_.texts("EXPLAIN (VERBOSE, COSTS OFF) SELECT NULL::" + type), "\n"),
                            "NULL::", "\n");
    }
    return printed + std::string(written.substr(type.size()));
  }

  // GRANT SELECT (A, B), DELETE ON object TO role
  void readGrant(const SqlTokens& tokens) {
    const auto on = std::find(tokens.begin(), tokens.end(), "ON");
    const bool onSchema = on[1] == "SCHEMA" && on[2] != ".";
    std::string object = onSchema ? "SCHEMA " + on[2] : nameAfter(tokens, "ON");
    if (tokens[1] == "EXECUTE") object = "FUNCTION " + nameAfter({on, tokens.end()}, "FUNCTION");
    SqlTokens list(tokens.begin(), on);
    list[0] = "(";
    for (const SqlTokens& privilege : listedParts(list)) {
      const std::vector<SqlTokens> columns = listedParts(privilege);
      if (columns.empty()) structure_.grants.push_back({tokens.back(), object, privilege[0]});
      for (const SqlTokens& column : columns)
        structure_.grants.push_back({tokens.back(), object, privilege[0], column[0]});
    }
  }

  Connection& connection_;
  std::map<std::string, std::string> printedTypes_;
  Structure structure_;
};

}  // namespace

Structure plannedPostgresqlStructure(Connection& connection, const Schema& schema, const std::vector<Role>& roles) {
  printDefinitionsPlainly(connection);
  Statements statements = wholeStructure(postgresqlDialect(), schema);
  if (!roles.empty()) append(statements, grantRights(postgresqlDialect(), schema, roles));
  // Roles that were made before there was an upkeep function are sound without one.
  if (connection.integer("SELECT count(to_regprocedure($1))", textRow(upkeepFunctionIn(schema.name))) == 0) {
    std::erase_if(statements,
                  [&](const std::string& sql) { return sql.find(upkeepFunctionIn(schema.name)) != std::string::npos; });
  }
  return StatementReader(connection).read(statements);
}

}  // namespace tf
