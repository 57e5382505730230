// A PostgreSQL schema's structure. A transaction that only reads can build no copy, so what it should be is what
// the dialect says that its statements would make.
#include <fmt/core.h>

#include <regex>

#include "core/base/text.h"
#include "core/dialects/guards.h"
#include "core/dialects/sections.h"
#include "core/dialects/upkeep_function.h"
#include "core/engines/postgresql/pg_target.h"
#include "core/target/sql_text.h"

namespace tf {
namespace {

// $1 is the schema.
constexpr std::string_view kSchemaParts = R"(
  WITH home AS (SELECT * FROM pg_namespace WHERE nspname = $1),
  relations AS (SELECT c.* FROM pg_class c JOIN home n ON n.oid = c.relnamespace),
  tables AS (SELECT * FROM relations WHERE relkind IN ('r', 'p', 'f')),
  functions AS (SELECT p.* FROM pg_proc p JOIN home n ON n.oid = p.pronamespace) )";

// Each gives an object's table, name, definition and flaw. A function goes by its bare name if it has the arguments
// that ours have: none, or an integer and a text, whose types are numbered 23 and 25.
constexpr std::pair<ObjectKind, std::string_view> kObjectQueries[] = {
    {ObjectKind::Table,
     R"(SELECT '', relname, '', CASE WHEN relpersistence = 'u' THEN 'is unlogged, so a crash empties it'
       WHEN relkind = 'f' THEN 'is a foreign table' END FROM tables)"},
    {ObjectKind::View, R"(SELECT '', relname, pg_get_viewdef(oid), CASE WHEN relkind = 'm' THEN 'is materialized' END
       FROM relations WHERE relkind IN ('v', 'm'))"},
    {ObjectKind::Sequence, R"(SELECT '', relname, '', CASE WHEN seqincrement < 0 THEN 'counts down'
       WHEN seqcycle THEN 'starts again at its end' END FROM relations JOIN pg_sequence ON seqrelid = oid)"},
    {ObjectKind::Index, R"(SELECT t.relname, i.relname, replace(pg_get_indexdef(i.oid), ' USING btree', ''), ''
       FROM pg_index JOIN tables t ON t.oid = indrelid JOIN pg_class i ON i.oid = indexrelid WHERE NOT indisunique)"},
    {ObjectKind::UniqueIndex, R"(SELECT t.relname, i.relname,
         regexp_replace(pg_get_indexdef(i.oid), ' USING btree| WITH \([^)]*\)', '', 'g'),
         CASE WHEN NOT indisvalid THEN 'is not valid' END
       FROM pg_index JOIN tables t ON t.oid = indrelid JOIN pg_class i ON i.oid = indexrelid WHERE indisunique)"},
    {ObjectKind::Key, R"(SELECT t.relname, 'primary key', 'USING INDEX ' || i.relname, ''
       FROM pg_index JOIN tables t ON t.oid = indrelid JOIN pg_class i ON i.oid = indexrelid WHERE indisprimary)"},
    {ObjectKind::Key, R"(SELECT relname, conname, replace(pg_get_constraintdef(k.oid), ' NOT VALID', ''),
         CASE WHEN EXISTS (SELECT FROM pg_trigger WHERE tgconstraint = k.oid AND tgenabled NOT IN ('O', 'A'))
           THEN 'is disabled' WHEN NOT convalidated THEN 'is not validated' END
       FROM pg_constraint k JOIN tables t ON t.oid = conrelid WHERE contype = 'f')"},
    {ObjectKind::Constraint, R"(SELECT relname, conname,
         CASE WHEN right(conname, 5) = '$fits' THEN pg_get_expr(conbin, conrelid) ELSE '' END,
         CASE WHEN NOT convalidated THEN 'is not validated' END
       FROM pg_constraint JOIN tables t ON t.oid = conrelid WHERE contype IN ('c', 'x'))"},
    {ObjectKind::Trigger, R"(SELECT relname, tgname, pg_get_triggerdef(g.oid),
         CASE WHEN tgenabled NOT IN ('O', 'A') THEN 'is disabled' END
       FROM pg_trigger g JOIN tables t ON t.oid = tgrelid WHERE NOT tgisinternal
       UNION ALL SELECT relname, rulename, '', '' FROM pg_rewrite JOIN tables t ON t.oid = ev_class)"},
    {ObjectKind::Function, R"(SELECT '', CASE WHEN proargtypes IN ('', '23 25') OR proname = 'ot$upkeep'
         THEN proname::text ELSE p.oid::regprocedure::text END,
         concat('CREATE FUNCTION ', p.oid::regprocedure, ' RETURNS ', prorettype::regtype, ' LANGUAGE ', lanname,
           CASE WHEN prosecdef THEN ' SECURITY DEFINER' END, ' SET ' || array_to_string(proconfig, ' SET '),
           ' AS $body$ ', prosrc, E'\n$body$'), ''
       FROM functions p JOIN pg_language l ON l.oid = prolang)"},
    {ObjectKind::Policy, R"(SELECT tablename, policyname, concat('FOR ', cmd, ' TO ' || nullif(roles, '{public}')::text,
           ' AS ' || nullif(permissive, 'PERMISSIVE'), ' USING ' || qual, ' WITH CHECK ' || with_check), ''
       FROM pg_policies WHERE schemaname = $1
       UNION ALL SELECT relname, 'row level security', '', '' FROM tables WHERE relrowsecurity)"},
};

constexpr std::string_view kColumnQuery = R"(
  SELECT relname, attname, format_type(atttypid, atttypmod) ||
      coalesce(' COLLATE ' || quote_ident(nullif(collname, 'default')), ''), NOT attnotnull,
    pg_get_expr(adbin, adrelid), attgenerated <> '' OR attidentity <> ''
  FROM tables t JOIN pg_attribute ON attrelid = t.oid LEFT JOIN pg_collation c ON c.oid = attcollation
    LEFT JOIN pg_attrdef ON adrelid = t.oid AND adnum = attnum
  WHERE attnum > 0 AND NOT attisdropped ORDER BY attnum)";

constexpr std::string_view kGrantQuery = R"(,
  lists(kind, object, part, owner, list) AS (
    SELECT CASE WHEN relkind = 'S' THEN 'SEQUENCE ' END, relname, ''::name, relowner, relacl FROM relations
    UNION ALL SELECT '', relname, attname, relowner, attacl FROM relations t JOIN pg_attribute ON attrelid = t.oid
      WHERE NOT attisdropped
    UNION ALL SELECT 'SCHEMA ', nspname, '', nspowner, nspacl FROM home
    UNION ALL SELECT 'FUNCTION ', proname, '', proowner, coalesce(proacl, acldefault('f', proowner)) FROM functions)
  SELECT coalesce(rolname, 'public'), kind, object, privilege_type, part, is_grantable,
    (owner, CASE coalesce(kind, '') WHEN 'SEQUENCE ' THEN 'S' WHEN 'SCHEMA ' THEN 'n' WHEN '' THEN 'r' ELSE '' END,
      grantee, privilege_type) IN (
      SELECT defaclrole, defaclobjtype::text, grantee, privilege_type FROM pg_default_acl, aclexplode(defaclacl))
  FROM lists CROSS JOIN aclexplode(list) LEFT JOIN pg_roles r ON r.oid = grantee WHERE grantee <> owner)";

// $2 is the role.
constexpr std::string_view kPowerQuery = R"(,
  r AS (SELECT * FROM pg_roles WHERE rolname = $2)
  SELECT power FROM r, LATERAL (VALUES (rolsuper, 'is a superuser'), (rolcreaterole, 'may create roles'),
      (rolcreatedb, 'may create databases'), (rolreplication, 'may replicate'),
      (rolbypassrls, 'bypasses row level security')) p(held, power) WHERE held
  UNION ALL SELECT 'is a member of ' || roleid::regrole FROM r JOIN pg_auth_members ON member = r.oid
  UNION ALL SELECT 'owns ' || upper(relname) FROM r JOIN relations ON relowner = r.oid
    WHERE relkind NOT IN ('i', 'I')
  UNION ALL SELECT 'owns ' || upper(proname) FROM r JOIN functions ON proowner = r.oid
  UNION ALL SELECT 'owns the schema' FROM r JOIN home ON nspowner = r.oid
  UNION ALL SELECT 'owns the database' FROM r JOIN pg_database ON datdba = r.oid WHERE datname = current_database()
  UNION ALL SELECT 'may change ' || upper(c.oid::regclass::text) FROM r, pg_class c
    WHERE relnamespace = to_regnamespace('ot') AND relkind = 'r' AND relname LIKE 'tiset%' AND NOT rolsuper
      AND has_schema_privilege(r.oid, relnamespace, 'USAGE') AND (has_table_privilege(r.oid, c.oid, 'DELETE, TRUNCATE')
        OR has_any_column_privilege(r.oid, c.oid, 'INSERT, UPDATE')))";

// $1 is the role.
constexpr std::string_view kObstacleQuery = R"(
  SELECT obstacle FROM pg_roles r, LATERAL (VALUES
    (NOT has_database_privilege(r.oid, current_database(), 'CONNECT'),
      format('may not connect; run GRANT CONNECT ON DATABASE %I TO %I', current_database(), rolname)),
    (rolvaliduntil < now(), format('has an expired password; run ALTER ROLE %I VALID UNTIL %L', rolname, 'infinity')))
    o(holds, obstacle)
  WHERE rolname = $1 AND holds)";

std::string foldedName(const Cell& name) {
  return lowerCase(name.text()) == name.text() ? upperCase(name.text()) : fmt::format("\"{}\"", name.text());
}

// For the rest of the transaction, whatever the server's settings: each name with its schema and no needless quotes.
void printDefinitionsPlainly(Connection& connection) {
  connection.executeAll({"SET LOCAL search_path = pg_catalog", "SET LOCAL quote_all_identifiers = off",
                         "SET LOCAL bytea_output = hex", "SET LOCAL standard_conforming_strings = on",
                         "SET LOCAL DateStyle = ISO"});
}

// The server prints an expression with casts and parentheses of its own, so both sides are compared without any.
std::string bareExpression(std::string_view sql) {
  static const std::regex kCast(R"(::[a-z]+( varying| precision| with(out)? time zone)?)");
  static const std::regex kQuotedNumber(R"('(-?[0-9.]+)')");
  const std::string uncast = std::regex_replace(std::string(sql), kCast, "");
  SqlTokens tokens = sqlTokens(std::regex_replace(uncast, kQuotedNumber, "$1"));
  std::erase_if(tokens, [](const std::string& token) { return token == "(" || token == ")"; });
  // DATE '1970-01-01' is printed as a cast.
  if (tokens.size() == 2 && tokens[1].starts_with('\'') && !sql.ends_with(')')) tokens.erase(tokens.begin());
  for (std::string& token : tokens) {
    if (token.starts_with('\'')) token = lowerCase(token);
  }
  return join(tokens, " ");
}

// Likewise for a query of one table, whose name some versions put ahead of each column. It ends in a line feed, as
// text that is too long to quote in a finding.
std::string bareQuery(std::string_view sql) {
  const SqlTokens tokens = sqlTokens(sql);
  const auto at = [&](std::size_t i) { return i < tokens.size() ? std::string_view(tokens[i]) : ""; };
  SqlTokens kept;
  for (std::size_t i = 0; i < tokens.size(); ++i) {
    if (at(i) == ":" && at(i + 1) == ":") {
      i += at(i + 3) == "VARYING" ? 3 : 2;
    } else if (at(i + 1) == "." && !kept.empty() && kept.back() != "FROM") {
      ++i;
    } else if (at(i) != "(" && at(i) != ")" && at(i) != ";") {
      kept.push_back(tokens[i]);
    }
  }
  return join(kept, " ") + "\n";
}

SchemaObject comparable(SchemaObject object) {
  if (object.kind == ObjectKind::Policy || object.kind == ObjectKind::Constraint)
    object.definition = bareExpression(object.definition);
  if (object.kind == ObjectKind::View) object.definition = bareQuery(object.definition);
  if (object.kind == ObjectKind::Trigger && hasToken(sqlTokens(object.definition), "WHEN"))
    object.definition = bareExpression(object.definition) + "\n";
  return object;
}

// The server has its own spelling of each type, which a query plan shows.
std::string printedType(Connection& connection, const std::string& written, std::map<std::string, std::string>& known) {
  const std::string type = written.substr(0, written.find(" COLLATE "));
  std::string& printed = known[type];
  if (printed.empty()) {
    constexpr std::string_view kCast = "NULL::";
    for (const std::string& line : connection.texts("EXPLAIN (VERBOSE, COSTS OFF) SELECT NULL::" + type)) {
      if (const std::size_t at = line.find(kCast); at != std::string::npos) printed = line.substr(at + kCast.size());
    }
  }
  return printed + written.substr(type.size());
}

class PgInspection {
 public:
  PgInspection(Connection& connection, const Schema& schema)
      : connection_(connection), schema_(schema), name_(lowerCase(schema.name)) {}

  Structure read(const std::vector<Role>& roles) {
    printDefinitionsPlainly(connection_);
    for (const auto& [kind, sql] : kObjectQueries) readObjects(kind, sql);
    readColumns();
    readGrants();
    for (const Role& role : roles) readRole(role);
    for (const Table& table : schema_.plan.tables) {
      if (const auto next = nextOf(table.sequenceName)) structure_.nextNumbers[table.name] = *next;
      if (const auto next = nextOf(table.placeSequenceName)) structure_.nextPlaces[table.name] = *next;
    }
    return std::move(structure_);
  }

 private:
  std::unique_ptr<RowReader> ask(std::string_view sql) {
    return connection_.query(fmt::format("{}{}", kSchemaParts, sql), textRow(name_));
  }

  void readObjects(ObjectKind kind, std::string_view sql) {
    for (const auto rows = ask(sql); rows->next();) {
      const Row row = rows->row();
      structure_.objects.push_back(comparable(
          {kind, foldedName(row[0]), foldedName(row[1]), std::string(row[2].text()), std::string(row[3].text())}));
    }
  }

  void readColumns() {
    for (const auto rows = ask(kColumnQuery); rows->next();) {
      const Row row = rows->row();
      structure_.columns[foldedName(row[0])].push_back(
          {foldedName(row[1]), std::string(row[2].text()), row[3].integer() != 0,
           row[5].integer() != 0 ? "GENERATED" : bareExpression(row[4].text())});
    }
  }

  void readGrants() {
    for (const auto rows = ask(kGrantQuery); rows->next();) {
      const Row row = rows->row();
      Grant grant{foldedName(row[0]), std::string(row[1].text()) + foldedName(row[2]), std::string(row[3].text()),
                  foldedName(row[4]), row[6].integer() != 0};
      structure_.grants.push_back(grant);
      if (row[5].integer() == 0) continue;
      grant.privilege.insert(0, "GRANT OPTION FOR ");
      structure_.grants.push_back(grant);
    }
  }

  void readRole(const Role& role) {
    const std::string name = lowerCase(role.name);
    const auto found =
        connection_.query("SELECT rolcanlogin AND rolconnlimit <> 0 FROM pg_roles WHERE rolname = $1", textRow(name));
    if (!found->next()) return;
    structure_.roles[role.name] = {
        found->row()[0].integer() != 0,
        connection_.texts(fmt::format("{}{}", kSchemaParts, kPowerQuery), textRow(name_, name)),
        connection_.texts(std::string(kObstacleQuery), textRow(name))};
  }

  std::optional<std::int64_t> nextOf(const std::string& name) {
    if (name.empty()) return std::nullopt;
    const std::string sequence = postgresqlDialect().qualified(schema_.name, name);
    const std::int64_t step =
        connection_.integer("SELECT seqincrement FROM pg_sequence WHERE seqrelid = to_regclass($1)", textRow(sequence));
    if (step <= 0) return std::nullopt;
    return connection_.integer(fmt::format(
        "SELECT least(last_value::numeric + is_called::int * {}, {})::bigint FROM {}", step, INT64_MAX, sequence));
  }

  Connection& connection_;
  const Schema& schema_;
  std::string name_;
  Structure structure_;
};

}  // namespace

Structure inspectPostgresql(Connection& connection, const Schema& schema, const std::vector<Role>& roles) {
  return PgInspection(connection, schema).read(roles);
}

Structure plannedPostgresqlStructure(Connection& connection, const Schema& schema, const std::vector<Role>& roles) {
  const Dialect& dialect = postgresqlDialect();
  printDefinitionsPlainly(connection);
  Ddl ddl = wholeStructure(dialect, schema);
  if (!roles.empty()) ddl.add(grantRights(dialect, schema, roles));
  // Roles that were made before there was an upkeep function are sound without one.
  if (connection.integer("SELECT count(to_regprocedure($1))", textRow(upkeepFunctionIn(schema.name))) == 0) {
    std::erase_if(ddl.objects, [](const PlannedObject& made) { return made.object.name == kUpkeepFunction; });
    std::erase_if(ddl.grants, [](const Grant& grant) { return grant.object.ends_with(kUpkeepFunction); });
  }

  Structure structure{.grants = std::move(ddl.grants)};
  for (Grant& grant : structure.grants) grant.grantee = upperCase(grant.grantee);
  for (const PlannedObject& made : ddl.objects) structure.objects.push_back(comparable(made.object));
  std::map<std::string, std::string> printedTypes;
  for (const Table* table : tablesInSchema(dialect, schema.plan)) {
    for (const Guard& guard : guardsOf(dialect, *table))
      structure.objects.push_back(comparable({ObjectKind::Constraint, table->name, guard.name, guard.condition}));
    for (ColumnIndex i = 0; i < table->columns.size(); ++i) {
      const Column& column = table->columns[i];
      structure.columns[table->name].push_back({column.name,
                                                printedType(connection, dialect.typeName(column.type), printedTypes),
                                                column.nullable, bareExpression(dialect.defaultOf(*table, i))});
    }
  }
  return structure;
}

}  // namespace tf
