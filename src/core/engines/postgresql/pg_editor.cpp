// What a change to a migration in PostgreSQL must know of users' objects, rights and settings.
#include <algorithm>

#include "core/base/text.h"
#include "core/dialects/postgresql_replication.h"
#include "core/engines/postgresql/pg_automation.h"
#include "core/engines/postgresql/pg_live_edit.h"
#include "core/engines/postgresql/pg_lock_table.h"
#include "core/engines/postgresql/pg_objects.h"
#include "core/engines/postgresql/pg_session.h"
#include "core/engines/postgresql/pg_table_settings.h"
#include "core/engines/postgresql/pg_target.h"

namespace tf {
namespace {

// $1 is the migration's tables, $2 the names of its objects, and $3 the columns that always get a value.
constexpr std::string_view kAffectingWrites = R"(
  WITH own(oid) AS (SELECT to_regclass(unnest(string_to_array($1::text, ',')))::oid),
  names(name) AS (SELECT unnest(string_to_array($2::text, ' ')))
  SELECT pg_describe_object(tableoid, oid, 0) FROM pg_catalog.pg_trigger
    WHERE tgrelid IN (TABLE own) AND NOT tgisinternal AND tgenabled <> 'D' AND tgname::text NOT IN (TABLE names)
  UNION SELECT pg_describe_object(tableoid, oid, 0) FROM pg_catalog.pg_rewrite WHERE ev_class IN (TABLE own)
  UNION SELECT pg_describe_object(tableoid, oid, 0) FROM pg_catalog.pg_constraint
    WHERE contype IN ('c', 'f', 'x') AND CASE WHEN conrelid IN (TABLE own)
      THEN conname::text NOT IN (TABLE names) AND right(conname, 5) <> '$fits' ELSE confrelid IN (TABLE own) END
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

constexpr std::string_view kReplicaIdentity = R"(
  SELECT format('ALTER TABLE %s REPLICA IDENTITY %s', oid::regclass, CASE relreplident WHEN 'f' THEN 'FULL'
      WHEN 'n' THEN 'NOTHING' ELSE coalesce((SELECT 'USING INDEX ' || quote_ident(i.relname) FROM pg_catalog.pg_index
        JOIN pg_catalog.pg_class i ON i.oid = indexrelid WHERE indrelid = c.oid AND indisreplident), 'DEFAULT') END)
    FROM pg_catalog.pg_class c WHERE oid = to_regclass($1::text))";

// $1 is a table, whose owner makes its indexes again.
constexpr std::string_view kOwnerWithoutCreate = R"(
  SELECT relowner::regrole::text FROM pg_catalog.pg_class
    WHERE oid = to_regclass($1::text) AND NOT has_schema_privilege(relowner, relnamespace, 'CREATE'))";

class PgEditor final : public Editor {
 public:
  explicit PgEditor(const Target& target) : target_(target) {}

  [[nodiscard]] std::unique_ptr<LiveEdit> open(EditPurpose purpose) const override {
    return editPostgresql(target_.connect(Intent::Write), purpose);
  }

  [[nodiscard]] UsersObjects objectsAffectingWrites(Connection& connection, const Schema& schema) const override {
    std::vector<std::string> filled;
    for (const Table* table : ownTables(schema.plan)) {
      for (const Column& column : table->columns) {
        if (!column.nullable) filled.push_back(table->name + "." + column.name);
      }
    }
    UsersObjects found = connection.texts(
        std::string(kAffectingWrites),
        textRow(tablesToLock(schema), lowerCase(join(ownObjectNames(schema.plan), " ")), lowerCase(join(filled, " "))));
    for (const Table* table : restrictedTables(connection, schema))
      found.push_back("the rights and publications of " + table->name);
    return found;
  }

  [[nodiscard]] UsersObjects objectsRelyingOnType(Connection& connection, const Schema& schema, const Table& table,
                                                  const Column& column) const override {
    const std::string view = table.linesView ? dialect_.qualified(schema.name, table.linesView->name) : "";
    const std::string name = dialect_.qualified(schema.name, table);
    const std::string columnName = lowerCase(column.name);
    UsersObjects found = connection.texts(
        std::string(kRelyingOnType),
        std::array{Cell::ofText(name), Cell::ofText(columnName), view.empty() ? Cell() : Cell::ofText(view)});
    const UsersObjects users = dependentsOf(connection, schema.plan);
    std::erase_if(found, [&](const std::string& object) { return std::ranges::count(users, object) == 0; });
    return found;
  }

  [[nodiscard]] UsersObjects objectsInTheWay(Connection& connection, const Plan& old, const Tables& dropped,
                                             const Plan& next) const override {
    Plan part{.database = old.database, .schema = old.schema, .format = old.format};
    const std::vector<std::string> onCatalog = dependentsOf(connection, part);
    for (const Table* table : dropped) part.tables.push_back(*table);
    // Only what is also foreign to the whole plan counts, since the other tables' keys look foreign to a part of it.
    const std::vector<std::string> others = dependentsOf(connection, old);
    std::vector<std::string> found = dependentsOf(connection, part);
    std::erase_if(found, [&](const std::string& object) {
      return std::ranges::count(others, object) == 0 || std::ranges::count(onCatalog, object) > 0;
    });
    append(found, nameClashes(connection, next, &old));
    std::vector<Succession> tables;
    for (const Table* table : dropped) {
      const auto successor = std::ranges::find(next.tables, table->name, &Table::name);
      tables.push_back({*table, successor != next.tables.end() ? *successor : *table});
    }
    append(found, lostSettings(connection, old, tables, GoneColumns::Intended));
    // Forced row security also hides rows of the tables that the change only reads.
    append(found,
           connection.texts("SELECT 'the forced row security on table ' || oid::regclass FROM pg_catalog.pg_class "
                            "WHERE relnamespace = to_regnamespace($1) AND relname = ANY ($2::name[]) "
                            "AND relforcerowsecurity AND row_security_active(oid)",
                            textRow(old.schema, nameArray(ownObjectNames(old)))));
    std::ranges::sort(found);
    found.erase(std::unique(found.begin(), found.end()), found.end());
    return found;
  }

  [[nodiscard]] Obstacles obstaclesToWidening(Connection& connection, const Schema& schema,
                                              const Table& table) const override {
    const std::string name = lowerCase(schema.name);
    Obstacles obstacles;
    for (const std::string& owner :
         connection.texts(std::string(kOwnerWithoutCreate), textRow(dialect_.qualified(name, table)))) {
      obstacles.push_back({fmt::format("{} must be widened, and {} may not create its indexes in the schema {}",
                                       table.name, printable(owner), name),
                           fmt::format("run GRANT CREATE ON SCHEMA {} TO {}", name, printable(owner))});
    }
    return obstacles;
  }

  [[nodiscard]] Statements actAsOwner(Connection& connection, const Schema& schema) const override {
    return setRoleToOwner(connection, schema);
  }

  [[nodiscard]] Statements restoreSettings(Connection& connection, const Schema& schema, const Table& old,
                                           const Table& next, Rebuild rebuild,
                                           const std::vector<std::string>& classRoles) const override {
    Statements statements;
    if (rebuild == Rebuild::WholeTable || old.linesView)
      statements = carrySettings(connection, schema.plan, {{old, next}}, classRoles);
    // LiveEdit::alterColumns() gives the table another replica identity meanwhile.
    if (rebuild == Rebuild::KeysIndexesAndView)
      append(statements,
             connection.texts(std::string(kReplicaIdentity), textRow(dialect_.qualified(schema.name, old))));
    return statements;
  }

  [[nodiscard]] Statements renewAutomation(Connection& connection, const Schema& old, const Schema& next,
                                           TableId table) const override {
    return renewPostgresqlAutomation(connection, old, next, table);
  }

  [[nodiscard]] Statements raisePlaces(const Schema& schema, const Table& table,
                                       std::optional<std::int64_t> highest) const override {
    return raisePlaceSequence(schema, table, highest);
  }

  // Unlike setval(), this is part of the transaction.
  [[nodiscard]] Statements restartSequence(const Schema& schema, const Table& table,
                                           const std::string& last) const override {
    return {fmt::format("DO $body$ BEGIN EXECUTE 'ALTER SEQUENCE {} RESTART WITH ' || ({}) + 1; END $body$",
                        dialect_.qualified(schema.name, table.sequenceName), last)};
  }

  [[nodiscard]] Statements changeDefaultsInScript(const Schema& schema, const Table& before,
                                                  const Table& after) const override {
    Statements statements;
    for (ColumnIndex i = 0; i < after.columns.size(); ++i) {
      const std::string fallback = dialect_.defaultOf(after, i);
      if (fallback == dialect_.defaultOf(before, i)) continue;
      statements.push_back(fmt::format("ALTER TABLE {} ALTER {} {}", dialect_.qualified(schema.name, after),
                                       after.columns[i].name,
                                       fallback.empty() ? "DROP DEFAULT" : "SET DEFAULT " + fallback));
    }
    return statements;
  }

  [[nodiscard]] Statements extendRights(Connection& connection, const Schema& schema,
                                        const std::vector<std::string>& classRoles) const override {
    return rightsAfterUpgrade(connection, schema, classRoles);
  }

  [[nodiscard]] Statements lockForScript(const Schema& schema) const override {
    Statements statements{lockAllTablesSql(schema), identifyCatalogRows(schema.name)};
    append(statements, requireClosedOnServer(schema.plan));
    return statements;
  }

 private:
  const Target& target_;
  const Dialect& dialect_ = postgresqlDialect();
};

}  // namespace

std::unique_ptr<Editor> makePostgresqlEditor(const Target& target) { return std::make_unique<PgEditor>(target); }

}  // namespace tf
