#include "image/housekeeping/unused_entries.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/base/error.h"
#include "core/plan/catalog_tables.h"

namespace tf {
namespace {

// For each foreign key to the table $1: the name in upper case of its table, or on a server its own, and then
// "TABLE user$ WHERE ..." for the rows that refer to the row master$. $2 is the column that a bare key refers to.
constexpr std::string_view kReferencesInFile = R"(
  SELECT upper(t.name), printf('"%w" user$ WHERE %s', t.name,
      group_concat(printf('master$."%w" = user$."%w"', coalesce(k."to", $2), k."from"), ' AND '))
  FROM sqlite_master t CROSS JOIN pragma_foreign_key_list(t.name) k
  WHERE t.type = 'table' AND t.rootpage > 0 AND upper(k."table") = $1 GROUP BY t.name, k.id)";
constexpr std::string_view kReferencesOnServer = R"(
  SELECT upper(conname), format('%s user$ WHERE %s', conrelid::regclass,
      string_agg(format('master$.%I = user$.%I', m.attname, u.attname), ' AND '))
  FROM pg_catalog.pg_constraint k CROSS JOIN unnest(conkey, confkey) pair(used, wanted)
    JOIN pg_catalog.pg_attribute u ON u.attrelid = conrelid AND u.attnum = used
    JOIN pg_catalog.pg_attribute m ON m.attrelid = confrelid AND m.attnum = wanted
  WHERE contype = 'f' AND confrelid = to_regclass($1) AND $2 <> '' GROUP BY k.oid, conname, conrelid)";

std::vector<NumberList> listsOf(RowReader& rows) {
  constexpr std::size_t kPerList = 5000;
  std::vector<NumberList> lists;
  for (std::size_t count = 0; rows.next(); ++count) {
    if (count % kPerList == 0) lists.emplace_back();
    lists.back() += fmt::format("{}{}", lists.back().empty() ? "" : ",", rows.row()[0].integer());
  }
  return lists;
}

NumberList onlyListOf(RowReader& rows) {
  const std::vector<NumberList> lists = listsOf(rows);
  return lists.empty() ? "" : lists[0];
}

}  // namespace

UnusedEntries::UnusedEntries(const LiveTable& master, const Plan& plan)
    : master_(master),
      name_(master.dialect.qualified(master.schema, master.table)),
      sequence_(master.table.columns[master.table.sequenceColumn()].name) {
  const bool inFile = master.dialect.style().targetIsFile;
  const auto exclude = [this](std::string_view users) {
    isUnused_ += fmt::format(" AND NOT EXISTS (SELECT 1 FROM {})", users);
  };
  std::vector<std::string> own;
  for (const auto& [child, link] : plan.childrenOf(master.table.id)) {
    exclude(fmt::format("{} user$ WHERE user$.{} = master$.{}", master.dialect.qualified(master.schema, *child),
                        child->columns[link->column].name, master.table.key().name));
    own.push_back(inFile ? child->name : link->foreignKey);
  }
  for (const auto rows = master.connection.query(std::string(inFile ? kReferencesInFile : kReferencesOnServer),
                                                 textRow(name_, sequence_));
       rows->next();) {
    if (std::ranges::count(own, rows->row()[0].text()) == 0) exclude(rows->row()[1].text());
  }
}

std::vector<NumberList> UnusedEntries::find() const {
  return listsOf(*master_.connection.stream(
      fmt::format("SELECT {} FROM {} master$ WHERE {} ORDER BY 1", sequence_, name_, isUnused_), {}));
}

NumberList UnusedEntries::claim(const NumberList& numbers) const {
  const auto among = [&](const NumberList& list, const std::string& rest) {
    if (list.empty()) return list;
    return onlyListOf(*master_.connection.query(
        fmt::format("SELECT {0} FROM {1} master$ WHERE {0} IN ({2}) {3}", sequence_, name_, list, rest), {}));
  };
  // Whoever has locked an entry is about to use it. Only a later statement is sure to see the uses made before.
  return among(master_.dialect.style().targetIsFile ? numbers : among(numbers, "FOR UPDATE SKIP LOCKED"),
               "AND " + isUnused_);
}

void UnusedEntries::remove(const NumberList& numbers) const {
  master_.connection.executeAll(
      {fmt::format("DELETE FROM {} WHERE TABLE_NAME = '{}' AND SEQ_NO IN ({})",
                   master_.dialect.qualified(master_.schema, catalogTable(CatalogTable::Kept)), master_.table.name,
                   numbers),
       fmt::format("DELETE FROM {} WHERE {} IN ({})", name_, sequence_, numbers)});
  if (master_.connection.integer(fmt::format("SELECT count(*) FROM {} WHERE {} IN ({})", name_, sequence_, numbers)) >
      0) {
    throw outputError(
        "{} still has rows that were deleted, so the run is undone; has it a trigger, rule or policy of yours?",
        master_.table.name);
  }
}

}  // namespace tf
