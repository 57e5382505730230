#include "core/engines/postgresql/pg_table_settings.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "core/base/text.h"
#include "core/dialects/sections.h"
#include "core/dialects/upkeep_function.h"
#include "core/engines/postgresql/pg_objects.h"
#include "core/engines/postgresql/pg_target.h"
#include "core/target/catalog.h"
#include "core/target/connection.h"
#include "core/target/sql_text.h"

namespace tf {
namespace {

void addChangedColumns(std::vector<std::string>& changes, const std::string& table,
                       const std::vector<ColumnShape>& planned, const std::vector<ColumnShape>& live) {
  for (const ColumnShape& wanted : planned) {
    const auto found = std::ranges::find(live, wanted.name, &ColumnShape::name);
    if (found == live.end()) continue;
    for (const auto& [same, what] : {std::pair(sameSql(found->fallback, wanted.fallback), "default"),
                                     {sameSql(found->type, wanted.type), "type"},
                                     {found->nullable == wanted.nullable, "NOT NULL"}}) {
      if (!same)
        changes.push_back(fmt::format("the changed {} on column {} of table {}", what, lowerCase(wanted.name), table));
    }
  }
}

// Of these tables' columns, keys, guards and views: "the changed default on column medium of table music.albums". What
// is merely missing does not count. It needs a transaction.
std::vector<std::string> changedDefinitions(Connection& connection, const Plan& plan, const Tables& tables) {
  const std::string searchPath = connection.texts("SHOW search_path").at(0);
  const Plan noSequences;
  const Structure live = inspectPostgresql(connection, {noSequences, plan.schema}, {});
  const Structure planned = plannedPostgresqlStructure(connection, {plan, plan.schema}, {});
  // The inspection changed it, and users' triggers may yet fire in this transaction.
  connection.execute("SELECT set_config('search_path', $1, true)", textRow(searchPath));
  std::vector<std::string> changes;
  std::set<std::string> names;
  std::set<std::string> tableNames;
  for (const Table* table : tables) {
    tableNames.insert(table->name);
    for (const Link& link : table->links) names.insert(link.foreignKey);
    if (table->linesView) names.insert(table->linesView->name);
    if (const auto columns = live.columns.find(table->name); columns != live.columns.end())
      addChangedColumns(changes, lowerCase(plan.schema + "." + table->name), planned.columns.at(table->name),
                        columns->second);
  }
  std::map<std::tuple<ObjectKind, std::string, std::string>, std::string> definitions;
  for (const SchemaObject& object : planned.objects) {
    if (names.contains(object.name) || (object.kind == ObjectKind::Constraint && tableNames.contains(object.table)))
      definitions[{object.kind, object.table, object.name}] = object.definition;
  }
  for (const SchemaObject& object : live.objects) {
    const auto wanted = definitions.find({object.kind, object.table, object.name});
    if (wanted != definitions.end() && !sameSql(wanted->second, object.definition))
      changes.push_back(fmt::format("the changed {} {}", kObjectKindNames.of(object.kind), lowerCase(object.name)));
  }
  return changes;
}

// $1 is the schema, $2 the old objects' names and $3 the new ones', $4 the new columns as table.column, $5 the grantees
// to leave out, and $6 the comment on class roles. `heir` is the qualified name of the object that takes an old one's
// place, and `stays` says whether the new table has the column.
constexpr std::string_view kOldObjects = R"(
  WITH pairs(old, new) AS (SELECT * FROM unnest($2::text[], $3::text[])),
  relations AS (
    SELECT c.* FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace WHERE nspname = $1::text),
  olds AS (
    SELECT c.*, new, format('%I.%I', $1::text, new) AS heir,
      CASE relkind WHEN 'v' THEN 'VIEW' WHEN 'i' THEN 'INDEX' WHEN 'S' THEN 'SEQUENCE' ELSE 'TABLE' END AS kind
    FROM relations c JOIN pairs ON relname = old),
  columns AS (
    SELECT attrelid, attnum, attname, attacl, attstattarget, attoptions, nullif(attstorage, typstorage) AS storage,
      to_jsonb(a) ->> 'attcompression' AS compression, heir, relowner,
      format('ALTER TABLE %s ALTER %I SET', heir, attname) AS setting,
      new || '.' || attname IN (SELECT unnest($4::text[])) AS stays
    FROM olds o JOIN pg_attribute a ON attrelid = o.oid JOIN pg_type t ON t.oid = atttypid
    WHERE relkind IN ('r', 'v') AND attnum > 0),
  grantees AS (
    SELECT * FROM (SELECT oid, rolname::text AS name, quote_ident(rolname) AS quoted FROM pg_roles
      WHERE shobj_description(oid, 'pg_authid') IS DISTINCT FROM $6::text UNION ALL SELECT 0, 'public', 'PUBLIC') r
    WHERE name <> ALL ($5::text[])),
  parts AS (
    SELECT oid AS relid, 0 AS attnum, NULL::name AS attname, relacl AS list, heir, kind, relowner, true AS stays FROM olds
    UNION ALL SELECT attrelid, attnum, attname, attacl, heir, 'COLUMN', relowner, stays FROM columns),)";

// A row for each setting, with the statement that gives it to the new table, or NULL if none can. The statements run in
// the order of `step`. Step 2 revokes what default privileges gave the new table, from each role that has a right on
// any old table. Step 3 then grants just what the role had on this one.
constexpr std::string_view kSettings = R"(
  settings(step, relid, attnum, what, statement, stays) AS (
    SELECT 1, oid, 0, 'the owner', format('ALTER TABLE %s OWNER TO %s', heir, relowner::regrole), true FROM olds
      WHERE relkind IN ('r', 'v') AND relowner <> (SELECT relowner FROM relations WHERE relname = 'ot_database')
    UNION ALL SELECT DISTINCT 2, o.oid, 0, '', format('REVOKE ALL ON %s FROM %s', heir, quoted), true
      FROM olds o, grantees g WHERE relkind IN ('r', 'v') AND g.oid <> relowner
        AND g.oid IN (SELECT grantee FROM pg_default_acl, aclexplode(defaclacl) WHERE defaclobjtype = 'r')
        AND g.oid IN (SELECT grantee FROM relations, aclexplode(relacl) WHERE grantee <> relowner)
    UNION ALL SELECT 3, relid, attnum, 'the right of ' || quoted,
        format('GRANT %s%s ON %s TO %s%s', privilege_type, ' (' || quote_ident(attname) || ')', heir, quoted,
          CASE WHEN is_grantable THEN ' WITH GRANT OPTION' END), stays
      FROM (SELECT * FROM parts CROSS JOIN aclexplode(list) WITH ORDINALITY JOIN grantees g ON g.oid = grantee
        WHERE grantee <> relowner ORDER BY ordinality) in_order
    UNION ALL SELECT 4, relid, attnum, 'the comment',
        format('COMMENT ON %s %s%s IS %L', kind, heir, '.' || quote_ident(attname), description), stays
      FROM parts JOIN pg_description ON (classoid, objoid, objsubid) = ('pg_class'::regclass, relid, attnum)
    UNION ALL SELECT 4, o.oid, 0, '', format('COMMENT ON CONSTRAINT %I ON %s IS %L', p.new, heir, description), true
      FROM olds o JOIN pg_constraint k ON conrelid = o.oid JOIN pairs p ON p.old = conname
        JOIN pg_description ON (classoid, objoid) = ('pg_constraint'::regclass, k.oid)
    UNION ALL SELECT 9, o.oid, 0, '', format('COMMENT ON TRIGGER %I ON %s IS %L', p.new, heir, description), true
      FROM olds o JOIN pg_trigger g ON tgrelid = o.oid JOIN pairs p ON p.old = tgname
        JOIN pg_description ON (classoid, objoid) = ('pg_trigger'::regclass, g.oid)
    UNION ALL SELECT 9, o.oid, 0, '', format('COMMENT ON FUNCTION %I.%I() IS %L', $1::text, p.new, description), true
      FROM olds o JOIN pg_trigger ON tgrelid = o.oid JOIN pairs p ON p.old = tgname
        JOIN pg_description ON (classoid, objoid) = ('pg_proc'::regclass, tgfoid)
    UNION ALL SELECT 5, oid, 0, '', format('ALTER %s %s SET (%I = %L)', kind, heir, option_name, option_value), true
      FROM olds, pg_options_to_table(reloptions)
    UNION ALL SELECT 5, o.oid, 0, '', format('ALTER TABLE %s SET (toast.%I = %L)', heir, option_name, option_value), true
      FROM olds o JOIN pg_class t ON t.oid = o.reltoastrelid, pg_options_to_table(t.reloptions)
    UNION ALL SELECT 5, o.oid, 0, 'the tablespace', CASE WHEN has_tablespace_privilege(t.oid, 'CREATE')
        THEN format('ALTER %s %s SET TABLESPACE %I', kind, heir, spcname) END, true
      FROM olds o JOIN pg_tablespace t ON t.oid = reltablespace
    UNION ALL SELECT 5, oid, 0, '', format('ALTER TABLE %s ENABLE ROW LEVEL SECURITY', heir), true FROM olds
      WHERE relrowsecurity AND relname <> 'ot_kept'
    UNION ALL SELECT 5, o.oid, 0, 'the replica identity', 'ALTER TABLE ' || heir || ' REPLICA IDENTITY ' ||
        CASE relreplident WHEN 'f' THEN 'FULL' WHEN 'n' THEN 'NOTHING' ELSE (SELECT 'USING INDEX ' || quote_ident(i.new)
          FROM pg_index JOIN olds i ON i.oid = indexrelid WHERE indrelid = o.oid AND indisreplident) END, true
      FROM olds o WHERE relkind = 'r' AND relreplident <> 'd'
    UNION ALL SELECT 5, o.oid, 0, '', format('ALTER TABLE %s CLUSTER ON %I', o.heir, i.new), true
      FROM olds o JOIN pg_index ON indrelid = o.oid JOIN olds i ON i.oid = indexrelid WHERE indisclustered
    UNION ALL SELECT 6, attrelid, attnum, 'the statistics target', setting || ' STATISTICS ' || attstattarget, stays
      FROM columns WHERE attstattarget >= 0
    UNION ALL SELECT 6, attrelid, attnum, option_name, format('%s (%I = %L)', setting, option_name, option_value), stays
      FROM columns, pg_options_to_table(attoptions)
    UNION ALL SELECT 9, attrelid, attnum, 'the storage', setting || ' STORAGE ' || CASE storage WHEN 'p' THEN 'PLAIN'
        WHEN 'e' THEN 'EXTERNAL' WHEN 'm' THEN 'MAIN' ELSE 'EXTENDED' END, stays FROM columns WHERE storage IS NOT NULL
    UNION ALL SELECT 9, attrelid, attnum, 'the compression',
        setting || ' COMPRESSION ' || CASE compression WHEN 'l' THEN 'lz4' ELSE 'pglz' END, stays
      FROM columns WHERE compression <> ''
    UNION ALL SELECT 0, o.oid, 0, 'the changed firing of trigger ' || tgname, NULL, true
      FROM olds o JOIN pg_trigger ON tgrelid = o.oid JOIN pairs p ON p.old = tgname WHERE tgenabled <> 'O'
    UNION ALL SELECT 0, o.oid, 0, what, NULL, true FROM olds o, LATERAL (VALUES
        ('the forced row security', relforcerowsecurity), ('the setting UNLOGGED', relpersistence = 'u' AND relkind = 'r'),
        ('the parent table', o.oid IN (SELECT inhrelid FROM pg_inherits)),
        ('the security label', o.oid IN (SELECT objoid FROM pg_seclabel WHERE classoid = 'pg_class'::regclass)),
        ('the subscription', o.oid IN (SELECT srrelid FROM pg_subscription_rel)),
        ('the extension', o.oid IN (SELECT objid FROM pg_depend WHERE classid = 'pg_class'::regclass AND deptype = 'e')))
      beyond(what, holds) WHERE holds))";

// A statement of step 9 may fail harmlessly: the new table may have no such trigger, or its column a type without such
// a setting.
constexpr std::string_view kCarried = R"(
  SELECT CASE WHEN step < 9 THEN statement ELSE format('DO %L', format(
      'BEGIN EXECUTE %L; EXCEPTION WHEN undefined_object OR undefined_function OR feature_not_supported THEN END',
      statement)) END
    FROM (SELECT *, row_number() OVER () AS place FROM settings) s WHERE stays AND statement IS NOT NULL ORDER BY step, place)";

constexpr std::string_view kLost = R"(
  SELECT DISTINCT what || ' on ' || pg_describe_object('pg_class'::regclass, relid, attnum) ||
      CASE WHEN stays THEN '' ELSE ', which the new table does not have' END
    FROM settings WHERE statement IS NULL OR NOT stays AND {} ORDER BY 1)";

// Gives the new objects to the owner of the old catalog. $1 is the old OT_DATABASE, $2 the schema and $3 the new
// objects' names. The argument types 23 and 25 are integer and text.
constexpr std::string_view kChangeOwner = R"(
  SELECT format('DO %L', format($do$DECLARE object text; BEGIN
      FOR object IN SELECT 'TABLE ' || oid::regclass FROM pg_catalog.pg_class
          WHERE relnamespace = %1$L::regnamespace AND relkind IN ('r', 'v') AND relname = ANY (%2$L)
        UNION ALL SELECT 'FUNCTION ' || oid::regprocedure FROM pg_catalog.pg_proc
          WHERE pronamespace = %1$L::regnamespace
            AND (proargtypes IN ('', '23 25') AND proname = ANY (%2$L) OR proname = 'ot$upkeep') LOOP
        EXECUTE 'ALTER ' || object || ' OWNER TO ' || %3$L;
      END LOOP; END$do$, $2::text, $3::text, relowner::regrole))
    FROM pg_catalog.pg_class WHERE oid = to_regclass($1::text) AND pg_get_userbyid(relowner) <> current_user)";

// The statements are worked out while the old tables exist, and kept in a transaction-local variable until the new do.
constexpr std::string_view kNoteSettings = R"(DECLARE lost$ text := array_to_string(ARRAY({}), ', '); BEGIN
  IF lost$ <> '' THEN RAISE USING MESSAGE = 'the new tables would not keep ' || lost$; END IF;
  PERFORM set_config('turboferry.kept_settings', (ARRAY({}) || ARRAY({}))::text, true);
END)";
constexpr std::string_view kApplySettings = R"(DO $body$ DECLARE step$ text; BEGIN
  FOREACH step$ IN ARRAY current_setting('turboferry.kept_settings')::text[] LOOP EXECUTE step$; END LOOP;
END $body$)";

// The names of the old objects, and of those that take their places.
class NamePairs {
 public:
  explicit NamePairs(const std::vector<Succession>& tables) {
    for (const Succession& table : tables) add(table.old, table.next);
  }

  [[nodiscard]] std::string query(const Plan& old, std::string_view selection,
                                  const std::vector<std::string>& leftOut) const {
    return withValues(fmt::format("{}{}{}", kOldObjects, kSettings, selection),
                      {lowerCase(old.schema), nameArray(old_), nameArray(next_), nameArray(columns_),
                       nameArray(leftOut), fmt::format("{}{}", kClassRoleMark, old.schema)});
  }

 private:
  void pair(const std::string& old, const std::string& next) {
    if (old.empty() || next.empty()) return;
    old_.push_back(old);
    next_.push_back(next);
  }

  void add(const Table& old, const Table& next) {
    pair(old.name, next.name);
    pair(old.sequenceName, next.sequenceName);
    pair(old.placeSequenceName, next.placeSequenceName);
    for (std::size_t i = 0; i < std::min(old.triggerNames.size(), next.triggerNames.size()); ++i)
      pair(old.triggerNames.at(i), next.triggerNames.at(i));
    for (const Column& column : next.columns) columns_.push_back(next.name + "." + column.name);
    const auto alike = [&](ColumnIndex was, ColumnIndex is) { return old.columns[was].name == next.columns[is].name; };
    for (const Index& index : old.indexes) {
      const auto successor = std::ranges::find_if(next.indexes, [&](const Index& other) {
        return index.primary == other.primary && (index.primary || alike(index.columns[0], other.columns[0]));
      });
      if (successor != next.indexes.end()) pair(index.name, successor->name);
    }
    for (const Link& link : old.links) {
      const auto successor =
          std::ranges::find_if(next.links, [&](const Link& other) { return alike(link.column, other.column); });
      if (successor != next.links.end()) pair(link.foreignKey, successor->foreignKey);
    }
    if (!old.linesView || !next.linesView) return;
    pair(old.linesView->name, next.linesView->name);
    for (const ColumnIndex key : next.linesView->key)
      columns_.push_back(next.linesView->name + "." + next.columns[key].name);
    columns_.push_back(next.linesView->name + "." + next.columns[next.linesView->text].name);
  }

  std::vector<std::string> old_;
  std::vector<std::string> next_;
  std::vector<std::string> columns_;
};

std::vector<std::string> listedRoles(Connection& connection, const Plan& plan) {
  const Catalog catalog(postgresqlDialect(), connection, plan.schema);
  if (!catalog.has(CatalogTable::Role)) return {};
  return connection.texts(
      fmt::format("SELECT ROLE_NAME FROM {} WHERE ROLE_NAME ~ '^[A-Za-z0-9_]+$'", catalog.nameOf(CatalogTable::Role)));
}

// A table that the new plan lacks has no successor, and its settings go with it.
std::vector<Succession> successionsOf(const Plan& old, const Plan& next) {
  std::vector<Succession> tables;
  for (const Table* table : ownTables(old)) {
    const auto successor = std::ranges::find(next.tables, table->sourceName, &Table::sourceName);
    if (table->kind == TableKind::Support) {
      if (std::ranges::count(catalogTables(next.format), table->name, &Table::name) > 0)
        tables.push_back({*table, *table});
    } else if (successor != next.tables.end()) {
      tables.push_back({*table, *successor});
    }
  }
  return tables;
}

}  // namespace

Statements carrySettings(Connection& connection, const Plan& old, const std::vector<Succession>& tables,
                         const std::vector<std::string>& classRoles) {
  return connection.texts(NamePairs(tables).query(old, kCarried, classRoles));
}

std::vector<std::string> lostSettings(Connection& connection, const Plan& old, const std::vector<Succession>& tables,
                                      GoneColumns gone) {
  Tables olds;
  for (const Succession& table : tables) olds.push_back(&table.old);
  std::vector<std::string> lost = changedDefinitions(connection, old, olds);
  append(lost, connection.texts(NamePairs(tables).query(old, fmt::format(kLost, gone == GoneColumns::Unintended),
                                                        listedRoles(connection, old))));
  return lost;
}

SettingsTransfer transferSettings(Connection& connection, const Plan& old, const Plan& next) {
  const Dialect& dialect = postgresqlDialect();
  const NamePairs names(successionsOf(old, next));
  const std::vector<std::string> classRoles = listedRoles(connection, old);
  const std::string changeOwner =
      withValues(std::string(kChangeOwner), {dialect.qualified(old.schema, catalogTable(CatalogTable::Database)),
                                             lowerCase(old.schema), nameArray(ownObjectNames(next))});
  const std::string note = fmt::format(kNoteSettings, names.query(old, fmt::format(kLost, true), classRoles),
                                       changeOwner, names.query(old, kCarried, classRoles));
  SettingsTransfer transfer{{"DO " + dialect.quoted(note)}, {std::string(kApplySettings)}};
  append(transfer.after, dialect.withholdRights({next, next.schema}));
  return transfer;
}

std::vector<std::string> settingsLostInReplacing(Connection& connection, const Plan& old, const Plan& next) {
  return lostSettings(connection, old, successionsOf(old, next), GoneColumns::Unintended);
}

}  // namespace tf
