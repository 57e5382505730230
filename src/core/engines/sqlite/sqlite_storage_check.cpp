// An index is sound if one pass over it finds its entries in order, and finds the same entries as a pass over the
// table. The pass meets the entries of interior pages too, so their order also proves that every search finds its way.
#include "core/engines/sqlite/sqlite_storage_check.h"

#include <algorithm>
#include <numeric>
#include <set>

#include "core/base/text.h"
#include "core/dialects/sections.h"
#include "core/engines/sqlite/sqlite_connection.h"
#include "core/engines/sqlite/sqlite_edited_objects.h"

namespace tf {
namespace {

constexpr FindingKind kDamagedIndex{"index-damaged", Severity::Fault};
constexpr FindingKind kDamagedFile{"file-damaged", Severity::Fault};

// SQLite's order: NULL, then numbers, texts and blobs, the last two by their bytes.
int compareAsSqlite(const Cell& left, const Cell& right) {
  const auto sign = [](auto a, auto b) { return static_cast<int>(a > b) - static_cast<int>(a < b); };
  if (left.kind() == right.kind()) {
    if (left.borrows()) return left.text().compare(right.text());
    return left.kind() == Cell::Kind::Real ? sign(left.real(), right.real()) : sign(left.integer(), right.integer());
  }
  if (left.isNull() || right.isNull() || left.borrows() || right.borrows()) return sign(left.kind(), right.kind());
  const auto number = [](const Cell& cell) { return static_cast<long double>(cell.integer()) + cell.real(); };
  return sign(number(left), number(right));
}

// Takes a unique index's entries, each of which ends with its row id.
class EntryOrder {
 public:
  explicit EntryOrder(std::size_t cells) : previous_(cells), bytes_(cells) {}

  bool admits(Row entry) {
    std::size_t same = 0;
    int order = 0;
    while (same < entry.size() && (order = compareAsSqlite(previous_[same], entry[same])) == 0) ++same;
    for (std::size_t i = same; i < entry.size(); ++i) {
      if (entry[i].borrows()) bytes_[i] = entry[i].text();
      previous_[i] = entry[i].movedTo(bytes_[i].data());
    }
    return order < 0 && (same + 1 < entry.size() || std::ranges::any_of(entry, &Cell::isNull));
  }

 private:
  // All NULL at first, which comes before any entry.
  std::vector<Cell> previous_;
  std::vector<std::string> bytes_;
};

Location placeOfTable(const Table& table, std::optional<std::int64_t> rowId = std::nullopt) {
  return {table.sourceName.empty() ? table.name : table.sourceName, rowId};
}

// This knows every kind of index, but looks each row up in each.
std::optional<Finding> faultInAnyIndex(Connection& connection, const Table& table) {
  for (const std::string& line : connection.texts(fmt::format("PRAGMA integrity_check({})", table.name))) {
    if (line.find(" in index ") != std::string::npos || line.find(" from index ") != std::string::npos)
      return Finding{kDamagedIndex, placeOfTable(table),
                     fmt::format("{}; REINDEX {} builds it again", line, table.name)};
  }
  return std::nullopt;
}

class IndexComparison {
 public:
  IndexComparison(Connection& connection, const Table& table, const Index& index)
      : connection_(connection), table_(table), index_(index), leading_(index.columns.size()) {
    std::iota(leading_.begin(), leading_.end(), 0);
    for (const ColumnIndex column : index.columns) names_.push_back(table.columns[column].name);
    names_.emplace_back("_rowid_");
  }

  std::optional<Finding> fault(const EntrySum* ofRows) {
    EntrySum entries;
    EntryOrder order(names_.size());
    std::optional<std::int64_t> misplaced;
    const bool followedIndex = scan("INDEXED BY " + index_.name, columnList(table_, index_.columns), [&](Row entry) {
      entries.add(entry, leading_, entry.back().integer());
      if (!order.admits(entry) && !misplaced) misplaced = entry.back().integer();
    });
    // Where its statistics say that the table has one row, SQLite would rather sort.
    if (!followedIndex) return faultInAnyIndex(connection_, table_);
    if (misplaced) return finding(misplaced, "has this row's entry out of order, or twice");
    if (ofRows != nullptr && *ofRows == entries) return std::nullopt;
    // The caller's rows may be those of an earlier snapshot.
    EntrySum rows;
    const auto addRow = [&](Row entry) { rows.add(entry, leading_, entry.back().integer()); };
    if (!scan("NOT INDEXED", names_.back(), addRow)) return faultInAnyIndex(connection_, table_);
    if (rows == entries) return std::nullopt;
    const std::string counts =
        fmt::format("it has {} for {}", counted(entries.count(), "entry", "entries"), counted(rows.count(), "row"));
    if (const std::optional<std::int64_t> row = firstRowWithoutEntry())
      return finding(row, "lacks this row, or has other values for it; " + counts);
    return finding(std::nullopt, "has entries that belong to no row; " + counts);
  }

 private:
  [[nodiscard]] bool scan(const std::string& access, const std::string& order, const RowVisitor& visitor) {
    return connection_.visit({names_, table_.name + " " + access, "1", order, INT64_MAX}, {}, visitor);
  }

  std::optional<std::int64_t> firstRowWithoutEntry() {
    std::vector<std::string> same;
    for (const std::string& name : names_) same.push_back(fmt::format("i.{0} IS t.{0}", name));
    const auto rows = connection_.query(
        fmt::format("SELECT t._rowid_ FROM {0} t NOT INDEXED WHERE NOT EXISTS (SELECT 1 FROM {0} i INDEXED BY {1} "
                    "WHERE {2}) LIMIT 1",
                    table_.name, index_.name, join(same, " AND ")),
        {});
    return rows->next() ? std::optional(rows->row()[0].integer()) : std::nullopt;
  }

  [[nodiscard]] Finding finding(std::optional<std::int64_t> rowId, const std::string& complaint) const {
    return {kDamagedIndex, placeOfTable(table_, rowId),
            fmt::format("the index {0} {1}; REINDEX {0} builds it again", index_.name, complaint)};
  }

  Connection& connection_;
  const Table& table_;
  const Index& index_;
  std::vector<std::string> names_;
  std::vector<ColumnIndex> leading_;
};

// The pages' faults come first, under a heading. What follows is about values, which other checks judge.
std::optional<Finding> faultInPages(Connection& connection, const std::string& argument) {
  const auto rows = connection.query(fmt::format("PRAGMA quick_check({})", argument), {});
  const std::vector<std::string_view> lines = split(rows->next() ? rows->row()[0].text() : "", '\n');
  if (lines.size() < 2 || !lines[0].starts_with("***")) return std::nullopt;
  return Finding{
      kDamagedFile, {}, fmt::format("the file's pages are damaged: {}; PRAGMA integrity_check tells more", lines[1])};
}

std::optional<Finding> faultInPages(Connection& connection, const Tables& own) {
  try {
    return faultInPages(connection, "1");
  } catch (const SqliteDamage&) {
    throw;
  } catch (const Error&) {
    // A user's table may need a collation or a function that only the user's program has.
  }
  for (const Table* table : own) {
    if (std::optional<Finding> fault = faultInPages(connection, table->name)) return fault;
  }
  return std::nullopt;
}

}  // namespace

SqliteStorageCheck::SqliteStorageCheck(Connection& connection, const Plan& plan) : steps_(1) {
  const auto& file = dynamic_cast<SqliteConnection&>(connection);
  path_ = file.path();
  description_ = file.description();
  std::set<std::string> edited;
  for (const EditedObject& object : editedObjects(connection, plan)) edited.insert(object.table);
  for (const Table* table : tablesInSchema(sqliteDialect(), plan)) {
    if (!connection.hasTable("", table->name)) continue;
    tables_.push_back(table);
    const std::vector<std::string> names =
        connection.texts("SELECT upper(name) FROM pragma_index_list($1)", textRow(table->name));
    std::vector<Step> planned;
    for (const Index& index : table->indexes) {
      if (std::ranges::count(names, index.name) > 0) planned.push_back({table, &index});
    }
    // The quick way serves only the indexes that the plan describes.
    if (planned.size() != names.size() || edited.contains(table->name)) planned = {{table, nullptr}};
    steps_.insert(steps_.end(), planned.begin(), planned.end());
  }
  std::stable_sort(steps_.begin() + 1, steps_.end(),
                   [](const Step& a, const Step& b) { return a.table->records > b.table->records; });
}

bool SqliteStorageCheck::passes(std::size_t step, Connection& connection, Findings& findings,
                                const IndexSums& sums) const {
  std::optional<Finding> fault = faultAt(steps_.at(step), connection, sums);
  if (fault) findings.add(*fault);
  return !fault;
}

void SqliteStorageCheck::reportPendingWrites(Connection& connection, Findings& findings) const {
  reportUnfoldedLog(dynamic_cast<SqliteConnection&>(connection), findings);
}

std::unique_ptr<Connection> SqliteStorageCheck::connect() const {
  return std::make_unique<SqliteConnection>(path_, description_, Intent::Read);
}

std::optional<Finding> SqliteStorageCheck::faultAt(const Step& step, Connection& connection,
                                                   const IndexSums& sums) const {
  try {
    if (step.table == nullptr) return faultInPages(connection, tables_);
    if (step.index == nullptr) return faultInAnyIndex(connection, *step.table);
    const auto sum = sums.find(step.index);
    return IndexComparison(connection, *step.table, *step.index).fault(sum == sums.end() ? nullptr : &sum->second);
  } catch (const SqliteDamage& damage) {
    if (step.table == nullptr) return Finding{kDamagedFile, {}, damage.what()};
    return Finding{kDamagedIndex, placeOfTable(*step.table),
                   fmt::format("{} cannot be read: {}",
                               step.index != nullptr ? "the index " + step.index->name : "an index", damage.what())};
  }
}

}  // namespace tf
