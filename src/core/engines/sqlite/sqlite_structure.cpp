// A SQLite file's structure. What it should be is read in the same way, from an empty copy built in memory.
#include <fmt/core.h>

#include <algorithm>

#include "core/base/text.h"
#include "core/dialects/guards.h"
#include "core/dialects/sections.h"
#include "core/engines/sqlite/sqlite_connection.h"
#include "core/engines/sqlite/sqlite_target.h"
#include "core/target/sql_text.h"

namespace tf {
namespace {

// The text of each index, by its name.
using IndexDefinitions = std::map<std::string, std::string>;

class SqliteTableReader {
 public:
  SqliteTableReader(Connection& connection, const Table& table, std::string_view sql, Structure& structure)
      : connection_(connection), table_(table), parts_(listedParts(sqlTokens(sql))), structure_(structure) {}

  void read(const IndexDefinitions& indexes) {
    readColumns();
    readForeignKeys();
    readIndexes(indexes);
    for (const SqlTokens& part : parts_) {
      if (!hasToken(part, "CHECK")) continue;
      // A guard's text is too long to quote in a finding, which the line feed says.
      const bool isGuard = part[0] == "CONSTRAINT" && part.at(1).ends_with(kGuardMark);
      add(ObjectKind::Constraint, isGuard ? part[1] : join(part, " "), isGuard ? join(part, " ") + "\n" : "");
    }
  }

 private:
  void add(ObjectKind kind, std::string name, std::string definition) {
    structure_.objects.push_back({kind, table_.name, std::move(name), std::move(definition)});
  }
  std::unique_ptr<RowReader> ask(const char* sql) { return connection_.query(sql, textRow(table_.name)); }

  // No pragma tells a column's collation, its derivation or AUTOINCREMENT, so those come from its definition.
  void readColumns() {
    std::vector<ColumnShape>& columns = structure_.columns[table_.name];
    std::vector<std::string> key;
    for (const auto rows = ask(R"(SELECT upper(name), upper(type), "notnull", dflt_value, pk, hidden
                                  FROM pragma_table_xinfo($1) ORDER BY cid)");
         rows->next();) {
      const Row row = rows->row();
      const SqlTokens written = columns.size() < parts_.size() ? parts_[columns.size()] : SqlTokens();
      ColumnShape column{std::string(row[0].text()), std::string(row[1].text()), row[2].integer() == 0,
                         std::string(row[3].text())};
      const std::string collation = tokenAfter(written, "COLLATE");
      if (!collation.empty() && collation != "BINARY") column.type += " COLLATE " + collation;
      if (row[5].integer() != 0)
        column.fallback = join({std::find(written.begin(), written.end(), "AS"), written.end()}, " ");
      if (row[4].integer() != 0) key.push_back(column.name);
      columns.push_back(std::move(column));
    }
    const bool counts = std::ranges::any_of(parts_, [](const auto& part) { return hasToken(part, "AUTOINCREMENT"); });
    if (!key.empty())
      add(ObjectKind::Key, std::string(kPrimaryKeyName), join(key, ", ") + (counts ? " AUTOINCREMENT" : ""));
    if (counts) readNextNumber();
  }

  void readNextNumber() {
    structure_.nextNumbers[table_.name] = connection_.integer(
        "SELECT min(coalesce(max(CAST(seq AS INTEGER)), 0), 9223372036854775806) + 1 FROM sqlite_sequence "
        "WHERE upper(name) = $1",
        textRow(table_.name));
  }

  // SQLite does not report their names, so each takes that of the link on its column.
  void readForeignKeys() {
    for (const auto rows = ask(R"(SELECT upper(group_concat("from")), upper("table"), upper(group_concat("to")),
                                    iif(on_update = 'NO ACTION', '', ' ON UPDATE ' || on_update) ||
                                    iif(on_delete = 'NO ACTION', '', ' ON DELETE ' || on_delete)
                                  FROM pragma_foreign_key_list($1) GROUP BY id)");
         rows->next();) {
      const Row row = rows->row();
      std::string name = fmt::format("on {}", row[0].text());
      for (const Link& link : table_.links) {
        if (table_.columns[link.column].name == row[0].text()) name = link.foreignKey;
      }
      add(ObjectKind::Key, name,
          fmt::format("FOREIGN KEY ({}) REFERENCES {} ({}){}", row[0].text(), row[1].text(), row[2].text(),
                      row[3].text()));
    }
  }

  void readIndexes(const IndexDefinitions& definitions) {
    for (const auto rows = ask(R"(SELECT upper(name), "unique" FROM pragma_index_list($1) WHERE origin <> 'pk')");
         rows->next();) {
      const std::string name(rows->row()[0].text());
      add(rows->row()[1].integer() != 0 ? ObjectKind::UniqueIndex : ObjectKind::Index, name, definitions.at(name));
    }
  }

  Connection& connection_;
  const Table& table_;
  std::vector<SqlTokens> parts_;
  Structure& structure_;
};

}  // namespace

Structure inspectSqlite(Connection& connection, const Plan& plan) {
  const Tables tables = tablesInSchema(sqliteDialect(), plan);
  IndexDefinitions indexes;
  for (const auto rows = connection.query("SELECT upper(name), sql FROM sqlite_master WHERE type = 'index'", {});
       rows->next();)
    indexes.emplace(rows->row()[0].text(), rows->row()[1].text());
  Structure structure;
  for (const auto rows = connection.query(R"(SELECT type, upper(name), upper(tbl_name), sql FROM sqlite_master
                                             WHERE type <> 'index' AND name NOT LIKE 'sqlite\_%' ESCAPE '\')",
                                          {});
       rows->next();) {
    const std::string_view type = rows->row()[0].text();
    const std::string name(rows->row()[1].text());
    const std::string sql(rows->row()[3].text());
    if (type == "trigger") {
      structure.objects.push_back({ObjectKind::Trigger, std::string(rows->row()[2].text()), name, sql});
    } else if (type == "view") {
      structure.objects.push_back({ObjectKind::View, "", name, sql});
    } else {
      structure.objects.push_back({ObjectKind::Table, "", name});
      const auto own = std::ranges::find(tables, name, &Table::name);
      if (own != tables.end()) SqliteTableReader(connection, **own, sql, structure).read(indexes);
    }
  }
  return structure;
}

Structure plannedSqliteStructure(const Schema& schema) {
  SqliteConnection scratch(SqliteConnection::InMemory{});
  scratch.executeAll(wholeStructure(sqliteDialect(), schema));
  return inspectSqlite(scratch, schema.plan);
}

}  // namespace tf
