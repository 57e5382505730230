#include "image/sync/column_widening.h"

#include <algorithm>

#include "core/base/text.h"
#include "core/dialects/chain_keeping.h"
#include "image/migration/class_security.h"
#include "image/sync/staged_rows.h"

namespace tf {
namespace {

// SQL adds a column only at the end, so such a table is made again.
bool gainsColumn(const Table& before, const Table& after) { return before.columns.size() != after.columns.size(); }

bool isRetyped(const Column& before, const Column& after) { return before.stored.encoding != after.stored.encoding; }

bool needsRewriting(const Table& before, const Table& after) {
  return gainsColumn(before, after) || !std::ranges::equal(before.columns, after.columns, std::not_fn(isRetyped));
}

class ColumnWidener {
 public:
  ColumnWidener(LiveEdit& edit, const Target& target, const StoredCatalog& catalog, const Plan& wider)
      : edit_(edit),
        connection_(edit.connection()),
        dialect_(target.dialect()),
        editor_(target.editor()),
        old_(catalog),
        widened_{catalog.schema, catalog.model, wider},
        schema_(widened_.plannedSchema()),
        roles_(storedRoles(connection_, dialect_, widened_)) {}

  void run() {
    Tables rewritten;
    for (const Table& table : widened_.plan.tables) {
      if (!needsRewriting(*old_.plan.find(table.id), table)) continue;
      rewritten.push_back(&table);
      noteSettings(*old_.plan.find(table.id), table);
    }
    const Statements renewals = renewalsBesides(rewritten);
    connection_.executeAll(dropKeys(dialect_, schema_, rewritten));
    for (Table& table : widened_.plan.tables) {
      const Table& before = *old_.plan.find(table.id);
      if (needsRewriting(before, table)) {
        rewriteRows(before, table);
      } else if (before.columns != table.columns) {
        edit_.alterColumns(schema_, before, table);
      }
    }
    connection_.executeAll(renewals);
    if (!rewritten.empty() || !renewals.empty()) restoreObjects(rewritten);
    storeCatalog(connection_, dialect_, widened_);
  }

 private:
  // The triggers of a sorted path work out a column's bytes, and so depend on whether it may be NULL.
  [[nodiscard]] Statements renewalsBesides(const Tables& rewritten) const {
    const Schema old = old_.plannedSchema();
    Statements statements;
    for (const Table& table : widened_.plan.tables) {
      if (std::ranges::count(rewritten, &table) == 0 &&
          dialect_.addAutomation(old, *old.plan.find(table.id)) != dialect_.addAutomation(schema_, table))
        append(statements, editor_->renewAutomation(connection_, old, schema_, table.id));
    }
    return statements;
  }

  void noteSettings(const Table& before, const Table& after) {
    std::vector<std::string> classRoles;
    for (const Role& role : roles_) classRoles.push_back(role.name);
    const Rebuild rebuild = gainsColumn(before, after) ? Rebuild::WholeTable : Rebuild::KeysIndexesAndView;
    append(settings_, editor_->restoreSettings(connection_, schema_, before, after, rebuild, classRoles));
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
      edit_.executeAsOwner(schema_, {dialect_.dropTable(nameOf(before)), dialect_.createTable(schema_, after)});
      staged.insert();
    } else {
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
      append(statements, editor_->raisePlaces(schema_, *table, std::nullopt));
      append(statements, recountChains(dialect_, schema_, *table, Recount::Afresh));
      append(statements, dialect_.createViews(schema_, *table));
    }
    edit_.executeAsOwner(schema_, statements);
    if (!roles_.empty()) connection_.executeAll(grantRights(dialect_, schema_, roles_));
    connection_.executeAll(settings_);
    connection_.executeAll(dialect_.withholdRights(schema_));
  }

  LiveEdit& edit_;
  Connection& connection_;
  const Dialect& dialect_;
  std::unique_ptr<Editor> editor_;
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

Obstacles obstaclesToWidening(const Editor& editor, Connection& connection, const StoredCatalog& catalog,
                              const Plan& wider) {
  const Schema schema = catalog.plannedSchema();
  Obstacles obstacles;
  const auto add = [&](const std::string& need, const UsersObjects& objects) {
    if (objects.empty()) return;
    obstacles.push_back({fmt::format("{}, and TurboFerry drops nothing of yours: {}", need, join(objects, ", ")),
                         "save and remove those, sync, and make them again"});
  };
  for (const Table& before : catalog.plan.tables) {
    const Table& after = *wider.find(before.id);
    if (needsRewriting(before, after))
      std::ranges::move(editor.obstaclesToWidening(connection, schema, before), std::back_inserter(obstacles));
    if (gainsColumn(before, after)) {
      add(before.name + " must be made again with one more column",
          editor.objectsInTheWay(connection, catalog.plan, {&before}, wider));
      continue;
    }
    for (ColumnIndex i = 0; i < before.columns.size(); ++i) {
      if (!isRetyped(before.columns[i], after.columns[i])) continue;
      add(fmt::format("{}.{} must take another type", before.name, before.columns[i].name),
          editor.objectsRelyingOnType(connection, schema, before, before.columns[i]));
    }
  }
  return obstacles;
}

void widenColumns(LiveEdit& edit, const Target& target, const StoredCatalog& catalog, const Plan& wider) {
  ColumnWidener(edit, target, catalog, wider).run();
}

}  // namespace tf
