#include <algorithm>
#include <map>

#include "core/base/text.h"
#include "core/engines/postgresql/pg_objects.h"
#include "image/sync/users_objects.h"
#include "image/sync/write_obstacles.h"

namespace tf {
namespace {

// $1 is the migration's tables, $2 the names of its objects, and $3 the columns that always get a value.
constexpr std::string_view kAffectingWrites = R"(
  WITH own(oid) AS (SELECT to_regclass(unnest(string_to_array($1::text, ' ')))::oid),
  names(name) AS (SELECT unnest(string_to_array($2::text, ' ')))
  SELECT pg_describe_object(tableoid, oid, 0) FROM pg_catalog.pg_trigger
    WHERE tgrelid IN (TABLE own) AND NOT tgisinternal AND tgenabled <> 'D' AND tgname::text NOT IN (TABLE names)
  UNION SELECT pg_describe_object(tableoid, oid, 0) FROM pg_catalog.pg_rewrite WHERE ev_class IN (TABLE own)
  UNION SELECT pg_describe_object(tableoid, oid, 0) FROM pg_catalog.pg_constraint
    WHERE contype IN ('c', 'f', 'x') AND CASE WHEN conrelid IN (TABLE own) THEN conname::text NOT IN (TABLE names)
                                              ELSE confrelid IN (TABLE own) END
  UNION SELECT pg_describe_object(c.tableoid, c.oid, 0)
    FROM pg_catalog.pg_index JOIN pg_catalog.pg_class c ON c.oid = indexrelid
    WHERE indrelid IN (TABLE own) AND (indisunique OR indexprs IS NOT NULL) AND relname::text NOT IN (TABLE names)
  UNION SELECT pg_describe_object(c.tableoid, c.oid, attnum)
    FROM pg_catalog.pg_attribute JOIN pg_catalog.pg_class c ON c.oid = attrelid
    WHERE attrelid IN (TABLE own) AND attnum > 0 AND NOT attisdropped AND (attnotnull OR attgenerated <> '')
      AND relname || '.' || attname NOT IN (SELECT unnest(string_to_array($3::text, ' ')))
  ORDER BY 1)";

// $1 is the table and $2 the column. The table's indexes and its view of notes, $3, are dropped meanwhile.
constexpr std::string_view kRelyingOnType = R"(
  SELECT CASE WHEN r.rulename = '_RETURN' THEN pg_describe_object('pg_class'::regclass, r.ev_class, 0)
              ELSE pg_describe_object(d.classid, d.objid, 0) END
    FROM pg_catalog.pg_depend d LEFT JOIN pg_catalog.pg_rewrite r ON d.classid = r.tableoid AND r.oid = d.objid
    WHERE d.refclassid = 'pg_class'::regclass
      AND d.classid NOT IN ('pg_class'::regclass, 'pg_constraint'::regclass, 'pg_statistic_ext'::regclass)
      AND (d.refobjid = to_regclass($3::text) OR (d.refobjid, d.refobjsubid) IN (
        SELECT attrelid, attnum FROM pg_catalog.pg_attribute WHERE attrelid = to_regclass($1::text) AND attname = $2))
  UNION SELECT pg_describe_object(tableoid, oid, 0) FROM pg_catalog.pg_constraint WHERE confrelid = to_regclass($1::text)
  ORDER BY 1)";

// The server's counts for this transaction need no right to read the tables, and cover a cascade of any depth.
constexpr std::string_view kRowsTouched = R"(
  SELECT DISTINCT conrelid::regclass::text,
      pg_stat_get_xact_tuples_deleted(conrelid) + pg_stat_get_xact_tuples_updated(conrelid)
    FROM pg_catalog.pg_constraint WHERE contype = 'f' AND (confdeltype IN ('c', 'n', 'd') OR confupdtype IN ('c', 'n', 'd'))
      AND conrelid NOT IN (SELECT to_regclass(unnest(string_to_array($1::text, ' ')))::oid))";

class PostgresqlUsersObjects final : public UsersObjects {
 public:
  PostgresqlUsersObjects(Connection& connection, const StoredCatalog& catalog)
      : connection_(connection), catalog_(catalog) {}

  [[nodiscard]] std::vector<std::string> affectingWrites() const override {
    std::vector<std::string> filled;
    for (const Table* table : ownTables(catalog_.plan)) {
      for (const Column& column : table->columns) {
        if (!column.nullable) filled.push_back(table->name + "." + column.name);
      }
    }
    std::vector<std::string> found = connection_.texts(
        std::string(kAffectingWrites),
        textRow(tableNames(), lowerCase(join(ownObjectNames(catalog_.plan), " ")), lowerCase(join(filled, " "))));
    for (const std::size_t i : restrictedTables(connection_, dialect_, catalog_))
      found.push_back("the rights and publications of " + catalog_.plan.tables[i].name);
    return found;
  }

  [[nodiscard]] std::vector<std::string> relyingOnType(const Table& table, const Column& column) const override {
    const std::string view = table.linesView ? dialect_.qualified(catalog_.schema, table.linesView->name) : "";
    const std::string name = dialect_.qualified(catalog_.schema, table);
    const std::string columnName = lowerCase(column.name);
    std::vector<std::string> found = connection_.texts(
        std::string(kRelyingOnType),
        std::array{Cell::ofText(name), Cell::ofText(columnName), view.empty() ? Cell() : Cell::ofText(view)});
    const std::vector<std::string> users = dependentsOf(connection_, catalog_.plan);
    std::erase_if(found, [&](const std::string& object) { return std::ranges::count(users, object) == 0; });
    return found;
  }

  void beforeWrites() override { touchedBefore_ = rowsTouched(); }

  std::vector<Cascade> afterWrites() override {
    connection_.execute("SET CONSTRAINTS ALL IMMEDIATE");
    std::vector<Cascade> cascades;
    for (const auto& [table, rows] : rowsTouched()) {
      if (rows > touchedBefore_[table]) cascades.push_back({table, rows - touchedBefore_[table]});
    }
    return cascades;
  }

 private:
  [[nodiscard]] std::string tableNames() const {
    std::vector<std::string> names;
    for (const Table* table : ownTables(catalog_.plan)) names.push_back(dialect_.qualified(catalog_.schema, *table));
    return join(names, " ");
  }

  [[nodiscard]] std::map<std::string, std::uint64_t> rowsTouched() const {
    std::map<std::string, std::uint64_t> touched;
    for (const auto rows = connection_.query(std::string(kRowsTouched), textRow(tableNames())); rows->next();)
      touched.emplace(rows->row()[0].text(), static_cast<std::uint64_t>(rows->row()[1].integer()));
    return touched;
  }

  const Dialect& dialect_ = postgresqlDialect();
  Connection& connection_;
  const StoredCatalog& catalog_;
  std::map<std::string, std::uint64_t> touchedBefore_;
};

}  // namespace

std::unique_ptr<UsersObjects> usersObjectsInPostgresql(Connection& connection, const StoredCatalog& catalog) {
  return std::make_unique<PostgresqlUsersObjects>(connection, catalog);
}

}  // namespace tf
