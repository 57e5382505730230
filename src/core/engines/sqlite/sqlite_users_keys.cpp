#include "core/engines/sqlite/sqlite_users_keys.h"

#include <algorithm>
#include <map>
#include <utility>

#include "core/base/error.h"
#include "core/base/text.h"

namespace tf {
namespace {

// It leaves out a key whose parent table or columns do not exist.
constexpr std::string_view kForeignKeyColumns = R"(
  SELECT m.name, k.id, k."table", k.on_delete, k."from", p.name,
      (SELECT coalesce(dflt_value, 'NULL') FROM pragma_table_xinfo(m.name) WHERE name = k."from" COLLATE NOCASE)
    FROM sqlite_master m CROSS JOIN pragma_foreign_key_list(m.name) k CROSS JOIN pragma_table_xinfo(k."table") p
    WHERE m.type = 'table' AND CASE WHEN k."to" IS NULL THEN p.pk = k.seq + 1 ELSE p.name = k."to" COLLATE NOCASE END
    ORDER BY m.name, k.id, k.seq)";

std::string quotedName(std::string_view name) { return "\"" + replaceAll(name, "\"", "\"\"") + "\""; }

}  // namespace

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

  // A condition: the child's row has no parent, and its value is not among danglingBefore.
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

const Table* tableNamed(const Tables& tables, std::string_view name) {
  const auto found =
      std::ranges::find_if(tables, [&](const Table* table) { return sameIgnoringCase(table->name, name); });
  return found != tables.end() ? *found : nullptr;
}

UsersKeys::UsersKeys(Connection& connection, const Plan& plan) : connection_(connection), tables_(ownTables(plan)) {
  std::int64_t lastId = 0;
  for (const auto rows = connection_.query(std::string(kForeignKeyColumns), {}); rows->next();) {
    const auto text = [&](std::size_t column) { return std::string(rows->row()[column].text()); };
    const std::int64_t id = rows->row()[1].integer();
    if (std::exchange(lastId, id) != id || keys_.empty() || keys_.back().child != text(0))
      keys_.push_back({text(0), text(2), text(3)});
    keys_.back().parts.push_back({text(4), text(5), text(6)});
  }
  std::erase_if(keys_, [&](const UsersKey& key) { return isOwn(key); });
  // Keys between the users' own tables matter only if a cascade can reach them.
  const auto isToUsers = [&](const UsersKey& key) { return tableNamed(tables_, key.parent) == nullptr; };
  if (std::ranges::all_of(keys_, [&](const UsersKey& key) { return isToUsers(key) || key.onDelete != "CASCADE"; }))
    std::erase_if(keys_, isToUsers);
}

UsersKeys::~UsersKeys() = default;

std::vector<std::string> UsersKeys::toOwnTables() const {
  std::vector<std::string> found;
  for (const UsersKey& key : keys_) {
    if (tableNamed(tables_, key.parent) != nullptr) found.push_back(key.description());
  }
  return found;
}

std::vector<std::string> UsersKeys::toColumn(const Table& table, const Column& column) const {
  std::vector<std::string> found;
  for (const UsersKey& key : keys_) {
    const auto isColumn = [&](const UsersKey::Part& part) { return sameIgnoringCase(part.parentColumn, column.name); };
    if (sameIgnoringCase(key.parent, table.name) && std::ranges::any_of(key.parts, isColumn))
      found.push_back(key.description());
  }
  return found;
}

void UsersKeys::noteDanglingValues() {
  for (UsersKey& key : keys_) key.danglingBefore = danglingValues(key);
}

std::vector<Cascade> UsersKeys::enforce() {
  std::map<std::string, std::uint64_t> touched;
  // A row that a cascade deletes may be the parent of others, so repeat until none is deleted.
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

bool UsersKeys::isOwn(const UsersKey& key) const {
  const Table* table = tableNamed(tables_, key.child);
  return table != nullptr && std::ranges::any_of(table->links, [&](const Link& link) {
           return sameIgnoringCase(table->columns[link.column].name, key.parts[0].column);
         });
}

// An edit never updates a row's key or sequence number. A parent value in any other column may vanish by an update,
// for which ON DELETE is not meant.
bool UsersKeys::losesParentsOnlyByDeletion(const UsersKey& key) const {
  const Table* table = tableNamed(tables_, key.parent);
  return table == nullptr || std::ranges::all_of(key.parts, [&](const UsersKey::Part& part) {
           const auto column = std::ranges::find(table->columns, upperCase(part.parentColumn), &Column::name);
           return column == table->columns.end() || column->role == ColumnRole::Sequence ||
                  (table->keyColumn && &*column == &table->key());
         });
}

std::vector<std::string> UsersKeys::danglingValues(const UsersKey& key) const {
  return connection_.texts(
      fmt::format("SELECT DISTINCT {} FROM {} WHERE {}", key.value(), quotedName(key.child), key.danglesAnew()));
}

}  // namespace tf
