#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "core/base/text.h"
#include "core/engines/sqlite/sqlite_edited_objects.h"
#include "core/target/sql_text.h"
#include "image/restructure/engine_steps.h"

namespace tf {
namespace {

std::set<std::string> namesInFile(const Plan& plan) {
  const std::vector<std::string> own = ownObjectNames(plan);
  std::set<std::string> names(own.begin(), own.end());
  for (const Table& table : catalogTables()) names.insert(table.name);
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

class SqliteSteps final : public EngineSteps {
 public:
  [[nodiscard]] std::vector<std::string> obstacles(Connection& connection, const Plan& old, const Tables& doomed,
                                                   const Plan& next) const override {
    const std::set<std::string> own = namesInFile(old);
    const std::set<std::string> wanted = namesInFile(next);
    std::set<std::string> going;
    std::vector<std::string> found;
    for (const Table* table : doomed) {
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

  [[nodiscard]] Statements actAsOwner(Connection& /*connection*/, const Schema& /*schema*/) const override {
    return {};
  }
  [[nodiscard]] Statements carryOver(Connection& /*connection*/, const Schema& /*schema*/, const Table& /*old*/,
                                     const Table& /*next*/,
                                     const std::vector<std::string>& /*classRoles*/) const override {
    return {};
  }
  [[nodiscard]] Statements lockOut(const Schema& /*schema*/) const override { return {}; }
};

}  // namespace

const EngineSteps& sqliteSteps() {
  static const SqliteSteps kSteps;
  return kSteps;
}

}  // namespace tf
