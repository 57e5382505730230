#include "image/sync/column_widening.h"

#include <algorithm>

#include "core/base/text.h"
#include "image/catalog/stored_catalog.h"
#include "image/migration/class_security.h"
#include "image/restructure/engine_steps.h"
#include "image/sync/staged_rows.h"
#include "image/sync/users_objects.h"

namespace tf {
namespace {

constexpr std::string_view kReplicaIdentity = R"(
  SELECT format('ALTER TABLE %s REPLICA IDENTITY %s', oid::regclass, CASE relreplident WHEN 'f' THEN 'FULL'
      WHEN 'n' THEN 'NOTHING' ELSE coalesce((SELECT 'USING INDEX ' || quote_ident(i.relname) FROM pg_catalog.pg_index
        JOIN pg_catalog.pg_class i ON i.oid = indexrelid WHERE indrelid = c.oid AND indisreplident), 'DEFAULT') END)
    FROM pg_catalog.pg_class c WHERE oid = to_regclass($1::text))";

// $1 is a table, whose owner makes its indexes again.
constexpr std::string_view kOwnerWithoutCreate = R"(
  SELECT relowner::regrole::text FROM pg_catalog.pg_class
    WHERE oid = to_regclass($1::text) AND NOT has_schema_privilege(relowner, relnamespace, 'CREATE'))";

// Neither engine can add a column anywhere but at the end, so such a table is made again.
bool gainsColumn(const Table& before, const Table& after) { return before.columns.size() != after.columns.size(); }

bool isRetyped(const Column& before, const Column& after) { return before.stored.encoding != after.stored.encoding; }

bool needsRewriting(const Table& before, const Table& after) {
  return gainsColumn(before, after) || !std::ranges::equal(before.columns, after.columns, std::not_fn(isRetyped));
}

class ColumnWidener {
 public:
  ColumnWidener(LiveEdit& edit, const Dialect& dialect, const StoredCatalog& catalog, const Plan& wider)
      : edit_(edit),
        connection_(edit.connection()),
        dialect_(dialect),
        old_(catalog),
        widened_{catalog.schema, catalog.model, wider},
        schema_(widened_.plannedSchema()),
        roles_(storedRoles(connection_, dialect, widened_)) {}

  void run() {
    Tables rewritten;
    for (const Table& table : widened_.plan.tables) {
      if (!needsRewriting(*old_.plan.find(table.id), table)) continue;
      rewritten.push_back(&table);
      noteSettings(*old_.plan.find(table.id), table);
    }
    connection_.executeAll(dropKeys(dialect_, schema_, rewritten));
    for (Table& table : widened_.plan.tables) {
      const Table& before = *old_.plan.find(table.id);
      if (needsRewriting(before, table)) {
        rewriteRows(before, table);
      } else if (before.columns != table.columns) {
        edit_.alterColumns(schema_, before, table);
      }
    }
    if (!rewritten.empty()) restoreObjects(rewritten);
    storeCatalog(connection_, dialect_, widened_);
  }

 private:
  [[nodiscard]] bool isOnServer() const { return !dialect_.style().targetIsFile; }

  // What a table, its indexes or its view of notes would take with them.
  void noteSettings(const Table& before, const Table& after) {
    std::vector<std::string> classRoles;
    for (const Role& role : roles_) classRoles.push_back(role.name);
    if (gainsColumn(before, after) || before.linesView)
      append(settings_, stepsFor(dialect_).carryOver(connection_, schema_, before, after, classRoles));
    if (isOnServer() && !gainsColumn(before, after))
      append(settings_, connection_.texts(std::string(kReplicaIdentity), textRow(nameOf(before))));
  }

  [[nodiscard]] std::string nameOf(const Table& table) const { return dialect_.qualified(schema_.name, table); }

  // Each entry is rebuilt by the old columns, and decoded again by the new.
  void rewriteRows(const Table& before, Table& after) {
    if (before.linesView) connection_.execute("DROP VIEW " + dialect_.qualified(schema_.name, before.linesView->name));
    StagedRows staged(edit_, {connection_, dialect_, schema_.name, after});
    std::vector<std::int64_t> places(after.links.size());
    after.keptValues = 0;
    for (TargetRows rows({connection_, dialect_, schema_.name, before}); rows.next();) {
      for (std::size_t i = 0; i < places.size(); ++i) {
        if (const std::optional<ColumnIndex>& place = before.links[i].placeColumn)
          places[i] = rows.row()[*place].integer();
      }
      after.keptValues += staged.maker().write(RecordNumber::None, rows.entry(), rows.sequence(), places);
    }
    staged.finish();
    if (gainsColumn(before, after)) {
      executeAsOwner({dialect_.dropTable(nameOf(before)), dialect_.createTable(schema_, after)});
      staged.insert();
    } else {
      // A published table takes no UPDATE without an identity, and its primary key is gone for now.
      if (isOnServer()) connection_.execute(fmt::format("ALTER TABLE {} REPLICA IDENTITY FULL", nameOf(after)));
      edit_.alterColumns(schema_, before, after);
      staged.update(UpdatedColumns::All);
    }
    staged.replaceKeptBytes();
    staged.drop();
  }

  void restoreObjects(const Tables& tables) {
    Statements statements;
    for (const Table* table : tables) {
      for (const Index& index : table->indexes) statements.push_back(dialect_.createIndex(schema_, *table, index));
    }
    append(statements, addKeys(dialect_, schema_, tables));
    for (const Table* table : tables) {
      append(statements, dialect_.addAutomation(schema_, *table));
      append(statements, dialect_.raiseSequence(schema_, *table));
      append(statements, dialect_.createViews(schema_, *table));
    }
    executeAsOwner(statements);
    if (!roles_.empty()) connection_.executeAll(grantRights(dialect_, schema_, roles_));
    connection_.executeAll(settings_);
  }

  void executeAsOwner(const Statements& statements) {
    const Statements asOwner = stepsFor(dialect_).actAsOwner(connection_, schema_);
    connection_.executeAll(asOwner);
    connection_.executeAll(statements);
    if (!asOwner.empty()) connection_.execute("SET LOCAL role TO DEFAULT");
  }

  LiveEdit& edit_;
  Connection& connection_;
  const Dialect& dialect_;
  const StoredCatalog& old_;
  StoredCatalog widened_;
  Schema schema_;
  std::vector<Role> roles_;
  Statements settings_;
};

}  // namespace

std::vector<ColumnWidening> wideningsBetween(const Plan& plan, const Plan& wider, const Dialect& dialect) {
  std::vector<ColumnWidening> widenings;
  for (const Table& table : wider.tables) {
    const std::vector<Column>& columns = plan.find(table.id)->columns;
    for (const Column& after : table.columns) {
      const auto before = std::ranges::find(columns, after.name, &Column::name);
      ColumnChange change = ColumnChange::Added;
      if (before != columns.end()) {
        if (*before == after) continue;
        change = isRetyped(*before, after) ? ColumnChange::Type : ColumnChange::Nullable;
      }
      widenings.push_back({table.name, after.name, change, dialect.typeName(after.type)});
    }
  }
  return widenings;
}

Obstacles obstaclesToWidening(Connection& connection, const Dialect& dialect, const StoredCatalog& catalog,
                              const Plan& wider) {
  const std::unique_ptr<UsersObjects> users = usersObjectsIn(connection, dialect, catalog);
  Obstacles obstacles;
  const auto add = [&](const std::string& need, const std::vector<std::string>& objects) {
    if (objects.empty()) return;
    obstacles.push_back({fmt::format("{}, and TurboFerry drops nothing of yours: {}", need, join(objects, ", ")),
                         "save and remove those, sync, and make them again"});
  };
  for (const Table& before : catalog.plan.tables) {
    const Table& after = *wider.find(before.id);
    if (!dialect.style().targetIsFile && needsRewriting(before, after)) {
      for (const std::string& owner :
           connection.texts(std::string(kOwnerWithoutCreate), textRow(dialect.qualified(catalog.schema, before)))) {
        obstacles.push_back({fmt::format("{} must be widened, and {} may not create its indexes in the schema {}",
                                         before.name, printable(owner), catalog.schema),
                             fmt::format("run GRANT CREATE ON SCHEMA {} TO {}", catalog.schema, printable(owner))});
      }
    }
    if (gainsColumn(before, after)) {
      add(before.name + " must be made again with one more column",
          stepsFor(dialect).obstacles(connection, catalog.plan, {&before}, wider));
      continue;
    }
    for (ColumnIndex i = 0; i < before.columns.size(); ++i) {
      if (!isRetyped(before.columns[i], after.columns[i])) continue;
      add(fmt::format("{}.{} must take another type", before.name, before.columns[i].name),
          users->relyingOnType(before, before.columns[i]));
    }
  }
  return obstacles;
}

void widenColumns(LiveEdit& edit, const Dialect& dialect, const StoredCatalog& catalog, const Plan& wider) {
  ColumnWidener(edit, dialect, catalog, wider).run();
}

}  // namespace tf
