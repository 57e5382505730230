// SQLite enforces all of a file's foreign keys or none, and the migration's own must let a damaged source's orphans in.
// So a sync leaves them off, and enforces the users' keys here.
#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "core/base/text.h"
#include "image/sync/users_objects.h"

namespace tf {
namespace {

// A key whose parent or columns are not there can hold nothing.
constexpr std::string_view kForeignKeyColumns = R"(
  SELECT m.name, k.id, k."table", k.on_delete, k."from", p.name,
      (SELECT coalesce(dflt_value, 'NULL') FROM pragma_table_xinfo(m.name) WHERE name = k."from" COLLATE NOCASE)
    FROM sqlite_master m CROSS JOIN pragma_foreign_key_list(m.name) k CROSS JOIN pragma_table_xinfo(k."table") p
    WHERE m.type = 'table' AND CASE WHEN k."to" IS NULL THEN p.pk = k.seq + 1 ELSE p.name = k."to" COLLATE NOCASE END
    ORDER BY m.name, k.id, k.seq)";

std::string quotedName(std::string_view name) { return "\"" + replaceAll(name, "\"", "\"\"") + "\""; }

struct UsersKey {
  struct Part {
    std::string column;
    std::string parentColumn;
    // As SQL.
    std::string defaultValue;
  };
  std::string child;
  std::string parent;
  std::string onDelete;
  std::vector<Part> parts;
  // The values that had no parent before the writes, as value() gives them.
  std::vector<std::string> danglingBefore;

  [[nodiscard]] std::string description() const {
    return printable(fmt::format("foreign key from {} to {}", child, parent));
  }

  // An expression for a child row's value, as SQL would spell it.
  [[nodiscard]] std::string value() const {
    std::vector<std::string> values;
    for (const Part& part : parts) values.push_back(fmt::format("quote({})", quotedName(part.column)));
    return join(values, " || ', ' || ");
  }

  // A condition on the child's rows.
  [[nodiscard]] std::string danglesAnew() const {
    std::vector<std::string> tests;
    std::vector<std::string> matches;
    for (const Part& part : parts) {
      tests.push_back(quotedName(part.column) + " IS NOT NULL");
      // The plus leaves affinity and collation to the parent, as a foreign key does.
      matches.push_back(fmt::format("parent$.{} = +{}.{}", quotedName(part.parentColumn), quotedName(child),
                                    quotedName(part.column)));
    }
    std::vector<std::string> known;
    for (const std::string& old : danglingBefore) known.push_back(sqliteDialect().quoted(old));
    return fmt::format("{} AND NOT EXISTS (SELECT 1 FROM {} parent$ WHERE {}) AND {} NOT IN ({})", join(tests, " AND "),
                       quotedName(parent), join(matches, " AND "), value(), join(known, ", "));
  }

  // What ON DELETE asks for, up to its WHERE. Empty if it asks that the deletion be refused.
  [[nodiscard]] std::string action() const {
    if (onDelete == "CASCADE") return "DELETE FROM " + quotedName(child);
    if (!onDelete.starts_with("SET ")) return "";
    std::vector<std::string> settings;
    for (const Part& part : parts) {
      settings.push_back(
          fmt::format("{} = ({})", quotedName(part.column), onDelete == "SET NULL" ? "NULL" : part.defaultValue));
    }
    return fmt::format("UPDATE {} SET {}", quotedName(child), join(settings, ", "));
  }
};

class SqliteUsersObjects final : public UsersObjects {
 public:
  SqliteUsersObjects(Connection& connection, const StoredCatalog& catalog)
      : connection_(connection), plan_(catalog.plan) {
    readKeys();
  }

  [[nodiscard]] std::vector<std::string> affectingWrites() const override {
    const std::vector<std::string> names = ownObjectNames(plan_);
    const std::set<std::string> own(names.begin(), names.end());
    std::vector<std::string> found;
    // An added column can bring a constraint with it.
    for (const auto rows = connection_.query(
             "SELECT type, name, tbl_name FROM sqlite_master "
             "WHERE type = 'trigger' OR type = 'index' AND sql LIKE 'CREATE UNIQUE %' "
             "UNION ALL SELECT 'column', c.name, m.name FROM sqlite_master m CROSS JOIN pragma_table_xinfo(m.name) c "
             "WHERE m.type = 'table' AND m.rootpage > 0",
             {});
         rows->next();) {
      const Row row = rows->row();
      const Table* table = ownTable(row[2].text());
      const std::string name = upperCase(row[1].text());
      if (table == nullptr || (row[0].text() == "column" ? std::ranges::count(table->columns, name, &Column::name) > 0
                                                         : own.contains(name)))
        continue;
      found.push_back(printable(fmt::format("{} {} on {}", row[0].text(), row[1].text(), table->name)));
    }
    for (const UsersKey& key : keys_) {
      if (ownTable(key.parent) != nullptr) found.push_back(key.description());
    }
    return found;
  }

  [[nodiscard]] std::vector<std::string> relyingOnType(const Table& table, const Column& column) const override {
    std::vector<std::string> found;
    for (const UsersKey& key : keys_) {
      const auto isColumn = [&](const UsersKey::Part& part) {
        return sameIgnoringCase(part.parentColumn, column.name);
      };
      if (sameIgnoringCase(key.parent, table.name) && std::ranges::any_of(key.parts, isColumn))
        found.push_back(key.description());
    }
    return found;
  }

  void beforeWrites() override {
    for (UsersKey& key : keys_) key.danglingBefore = danglingValues(key);
  }

  std::vector<Cascade> afterWrites() override {
    std::map<std::string, std::uint64_t> touched;
    // A deleted row may be the parent of others. Other actions leave every parent there.
    for (bool hasDeleted = true; std::exchange(hasDeleted, false);) {
      for (const UsersKey& key : keys_) {
        if (key.action().empty() || !losesParentsOnlyByDeletion(key)) continue;
        connection_.execute(fmt::format("{} WHERE {}", key.action(), key.danglesAnew()));
        const auto rows = static_cast<std::uint64_t>(connection_.integer("SELECT changes()"));
        if (rows > 0) touched[key.child] += rows;
        hasDeleted |= rows > 0 && key.onDelete == "CASCADE";
      }
    }
    for (const UsersKey& key : keys_) {
      const std::vector<std::string> values = danglingValues(key);
      if (values.empty()) continue;
      throw outputError("your {} forbids this sync: the source no longer has {}{}, to which rows of {} refer",
                        key.description(), printable(values[0]),
                        values.size() > 1 ? fmt::format(" and {} more", values.size() - 1) : "", printable(key.child));
    }
    std::vector<Cascade> cascades;
    for (const auto& [table, rows] : touched) cascades.push_back({table, rows});
    return cascades;
  }

 private:
  [[nodiscard]] const Table* ownTable(std::string_view name) const {
    const auto found =
        std::ranges::find_if(tables_, [&](const Table* own) { return sameIgnoringCase(own->name, name); });
    return found != tables_.end() ? *found : nullptr;
  }

  [[nodiscard]] bool isOwn(const UsersKey& key) const {
    const Table* table = ownTable(key.child);
    return table != nullptr && std::ranges::any_of(table->links, [&](const Link& link) {
             return sameIgnoringCase(table->columns[link.column].name, key.parts[0].column);
           });
  }

  // Any other column's value can also go by an update, for which ON DELETE is not meant.
  [[nodiscard]] bool losesParentsOnlyByDeletion(const UsersKey& key) const {
    const Table* table = ownTable(key.parent);
    return table == nullptr || std::ranges::all_of(key.parts, [&](const UsersKey::Part& part) {
             const auto column = std::ranges::find(table->columns, upperCase(part.parentColumn), &Column::name);
             return column == table->columns.end() || column->role == ColumnRole::Sequence ||
                    (table->keyColumn && &*column == &table->key());
           });
  }

  // Keys between the users' own tables matter only as far as a cascade can reach them.
  void readKeys() {
    std::int64_t lastId = 0;
    for (const auto rows = connection_.query(std::string(kForeignKeyColumns), {}); rows->next();) {
      const auto text = [&](std::size_t column) { return std::string(rows->row()[column].text()); };
      const std::int64_t id = rows->row()[1].integer();
      if (std::exchange(lastId, id) != id || keys_.empty() || keys_.back().child != text(0))
        keys_.push_back({text(0), text(2), text(3)});
      keys_.back().parts.push_back({text(4), text(5), text(6)});
    }
    std::erase_if(keys_, [&](const UsersKey& key) { return isOwn(key); });
    const auto isToUsers = [&](const UsersKey& key) { return ownTable(key.parent) == nullptr; };
    if (std::ranges::all_of(keys_, [&](const UsersKey& key) { return isToUsers(key) || key.onDelete != "CASCADE"; }))
      std::erase_if(keys_, isToUsers);
  }

  [[nodiscard]] std::vector<std::string> danglingValues(const UsersKey& key) const {
    return connection_.texts(
        fmt::format("SELECT DISTINCT {} FROM {} WHERE {}", key.value(), quotedName(key.child), key.danglesAnew()));
  }

  Connection& connection_;
  const Plan& plan_;
  std::vector<const Table*> tables_ = ownTables(plan_);
  std::vector<UsersKey> keys_;
};

}  // namespace

std::unique_ptr<UsersObjects> usersObjectsInSqlite(Connection& connection, const StoredCatalog& catalog) {
  return std::make_unique<SqliteUsersObjects>(connection, catalog);
}

}  // namespace tf
