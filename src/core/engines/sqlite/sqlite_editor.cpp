// What a change to a migration in a SQLite file must know of users' objects.
#include <algorithm>
#include <set>

#include "core/base/text.h"
#include "core/engines/sqlite/sqlite_edited_objects.h"
#include "core/engines/sqlite/sqlite_objects.h"
#include "core/engines/sqlite/sqlite_target.h"
#include "core/engines/sqlite/sqlite_users_keys.h"
#include "core/target/sql_text.h"

namespace tf {
namespace {

std::set<std::string> namesInFile(const Plan& plan) {
  const std::vector<std::string> own = ownObjectNames(plan);
  std::set<std::string> names(own.begin(), own.end());
  for (const Table& table : catalogTables(plan.format)) names.insert(table.name);
  return names;
}

// SQLite records no dependencies, so the text has to tell. A table's name can only follow one of these.
bool refersTo(std::string_view sql, const std::set<std::string>& tables) {
  static const std::set<std::string> kLeads{"FROM", "JOIN", "INTO", "UPDATE", "REFERENCES", "ON", "IN", ",", "(", "."};
  const SqlTokens tokens = sqlTokens(sql);
  const bool isTable = tokens.size() > 1 && tokens[1] == "TABLE";
  for (std::size_t i = 1; i < tokens.size(); ++i) {
    if (tables.contains(tokens[i]) && (isTable ? tokens[i - 1] == "REFERENCES" : kLeads.contains(tokens[i - 1])))
      return true;
  }
  return false;
}

bool getsOtherTriggers(const std::string& table, const Plan& old, const Plan& next) {
  const auto triggersIn = [&](const Plan& plan) {
    const auto found = std::ranges::find(plan.tables, table, &Table::name);
    return found == plan.tables.end() ? Statements() : sqliteDialect().addAutomation({plan, ""}, *found);
  };
  return triggersIn(old) != triggersIn(next);
}

class SqliteEditor final : public Editor {
 public:
  explicit SqliteEditor(const Target& target) : target_(target) {}

  [[nodiscard]] std::unique_ptr<LiveEdit> open(EditPurpose purpose) const override {
    return editSqlite(target_.connect(Intent::Write), purpose);
  }

  [[nodiscard]] UsersObjects objectsAffectingWrites(Connection& connection, const Schema& schema) const override {
    const UsersKeys keys(connection, schema.plan);
    const Tables tables = ownTables(schema.plan);
    const std::vector<std::string> names = ownObjectNames(schema.plan);
    const std::set<std::string> own(names.begin(), names.end());
    UsersObjects found;
    // An added column can bring a constraint with it.
    for (const auto rows = connection.query(
             "SELECT type, name, tbl_name FROM sqlite_master "
             "WHERE type = 'trigger' OR type = 'index' AND sql LIKE 'CREATE UNIQUE %' "
             "UNION ALL SELECT 'column', c.name, m.name FROM sqlite_master m CROSS JOIN pragma_table_xinfo(m.name) c "
             "WHERE m.type = 'table' AND m.rootpage > 0",
             {});
         rows->next();) {
      const Row row = rows->row();
      const Table* table = tableNamed(tables, row[2].text());
      const std::string name = upperCase(row[1].text());
      if (table == nullptr || (row[0].text() == "column" ? std::ranges::count(table->columns, name, &Column::name) > 0
                                                         : own.contains(name)))
        continue;
      found.push_back(printable(fmt::format("{} {} on {}", row[0].text(), row[1].text(), table->name)));
    }
    append(found, keys.toOwnTables());
    return found;
  }

  [[nodiscard]] UsersObjects objectsRelyingOnType(Connection& connection, const Schema& schema, const Table& table,
                                                  const Column& column) const override {
    return UsersKeys(connection, schema.plan).toColumn(table, column);
  }

  [[nodiscard]] UsersObjects objectsInTheWay(Connection& connection, const Plan& old, const Tables& dropped,
                                             const Plan& next) const override {
    const std::set<std::string> own = namesInFile(old);
    const std::set<std::string> wanted = namesInFile(next);
    std::set<std::string> going;
    UsersObjects found;
    for (const Table* table : dropped) {
      going.insert(table->name);
      if (table->linesView) going.insert(table->linesView->name);
      for (const std::string& column :
           connection.texts("SELECT name FROM pragma_table_xinfo($1)", textRow(table->name))) {
        if (std::ranges::count(table->columns, upperCase(column), &Column::name) == 0)
          found.push_back(fmt::format("column {}.{}", table->name, column));
      }
    }
    for (const auto rows = connection.query(R"(SELECT type, name, upper(tbl_name), sql FROM sqlite_master
                                               WHERE name NOT LIKE 'sqlite\_%' ESCAPE '\' ORDER BY 1, 2)",
                                            {});
         rows->next();) {
      const Row row = rows->row();
      const std::string name = upperCase(row[1].text());
      if (own.contains(name)) continue;
      const bool isAttached = going.contains(std::string(row[2].text()));
      if (wanted.contains(name) || isAttached || (row[0].text() != "index" && refersTo(row[3].text(), going)))
        found.push_back(fmt::format("{} {}", row[0].text(), row[1].text()));
    }
    for (const EditedObject& object : editedObjects(connection, old)) {
      if (going.contains(object.table) || (object.type == "trigger" && getsOtherTriggers(object.table, old, next)))
        found.push_back(object.description);
    }
    return found;
  }

  [[nodiscard]] Statements renewAutomation(Connection& /*connection*/, const Schema& old, const Schema& next,
                                           TableId table) const override {
    Statements statements = sqliteDialect().dropAutomation(old, *old.plan.find(table));
    append(statements, sqliteDialect().addAutomation(next, *next.plan.find(table)));
    return statements;
  }

  [[nodiscard]] Statements restartSequence(const Schema& /*schema*/, const Table& table,
                                           const std::string& last) const override {
    return {fmt::format("DELETE FROM sqlite_sequence WHERE name = '{}'", table.name),
            fmt::format("INSERT INTO sqlite_sequence VALUES ('{}', ({}))", table.name, last)};
  }

  // SQLite has no ALTER COLUMN, and documents this edit of the schema's text in its place. Newer shells start in
  // defensive mode, which forbids it.
  [[nodiscard]] Statements changeDefaultsInScript(const Schema& schema, const Table& before,
                                                  const Table& after) const override {
    const Dialect& dialect = sqliteDialect();
    const Statements oldParts = dialect.tableParts(schema, before);
    const Statements newParts = dialect.tableParts(schema, after);
    Statements statements{".once /dev/null\n.dbconfig defensive off", "PRAGMA writable_schema = ON"};
    for (std::size_t i = 0; i < oldParts.size(); ++i) {
      if (oldParts[i] == newParts.at(i)) continue;
      // The indent and the comma keep it from matching part of another column.
      const auto line = [&](const Statements& parts) {
        return dialect.quoted(fmt::format("  {}{}", parts[i], i + 1 < parts.size() ? "," : ""));
      };
      const std::string hasLine =
          fmt::format("type = 'table' AND upper(name) = '{}' AND instr(sql, {}) > 0", after.name, line(oldParts));
      append(statements, dialect.failUnless(fmt::format("EXISTS (SELECT 1 FROM sqlite_master WHERE {})", hasLine),
                                            fmt::format("{} has a changed column; run otintegrity", after.name)));
      statements.push_back(fmt::format("UPDATE sqlite_master SET sql = replace(sql, {}, {}) WHERE {}", line(oldParts),
                                       line(newParts), hasLine));
    }
    statements.emplace_back("PRAGMA writable_schema = OFF");
    return statements;
  }

  // Opening an edit changes the journal mode, and so the file's header.
  [[nodiscard]] bool wantsDryRunFirst(const Plan& plan, bool mayLoseData) const override {
    const std::unique_ptr<Connection> file = target_.connect(Intent::Read);
    return !file->texts(othersObjectsQuery(&plan)).empty() || !editedObjects(*file, plan).empty() || mayLoseData;
  }

 private:
  const Target& target_;
};

}  // namespace

std::unique_ptr<Editor> makeSqliteEditor(const Target& target) { return std::make_unique<SqliteEditor>(target); }

}  // namespace tf
