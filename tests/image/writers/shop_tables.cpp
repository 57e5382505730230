#include "image/writers/shop_tables.h"

#include <gtest/gtest.h>

#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"

namespace tf::test {
namespace {

// The engines and the editions spell one number in several ways.
std::string comparable(const std::string& shown, bool isNumber) {
  return isNumber ? fmt::format("{}", shown == kNull ? 0 : std::stod(shown)) : shown;
}

// A master's record numbers are not the model's to choose.
std::vector<std::string> modelRows(const RandomShop& shop, const ModelEntries& entries, std::size_t set) {
  std::vector<std::string> rows;
  for (const auto& [record, entry] : entries.of(set)) {
    std::string& row = rows.emplace_back(shop.schema.sets[set].isMaster() ? "" : std::to_string(record));
    for (std::size_t field = 0; field < shop.schema.sets[set].fields.size(); ++field) {
      const ItemKind& kind = shop.kindOf(set, field);
      const ItemValue& value = kind.withBytes(entries.itemIn(set, entry, field));
      for (const std::string& shown : value.shown) row += "|" + comparable(shown, kind.isNumber);
      if (!kind.derivedSuffix.empty()) row += "|" + comparable(value.derived, kind.isNumber);
    }
  }
  std::ranges::sort(rows);
  return rows;
}

std::vector<std::string> tableRows(SqlSession& sql, const RandomShop& shop, std::size_t set) {
  const Set& shape = shop.schema.sets[set];
  std::vector<std::string> columns;
  std::vector<bool> areNumbers;
  for (std::size_t field = 0; field < shape.fields.size(); ++field) {
    const ItemKind& kind = shop.kindOf(set, field);
    for (const std::string& column : shop.columnsOf(set, field)) columns.push_back(column);
    if (!kind.derivedSuffix.empty()) columns.push_back(columns.back() + kind.derivedSuffix);
    areNumbers.resize(columns.size(), kind.isNumber);
  }
  std::vector<std::string> rows;
  for (const TextRow& values :
       sql.query(fmt::format("SELECT {}, IMAXSOFT13_SEQ_NO FROM {}", join(columns, ", "), shape.name)).rows) {
    std::string& row = rows.emplace_back(shape.isMaster() ? "" : values.back());
    for (std::size_t i = 0; i < columns.size(); ++i) row += "|" + comparable(values[i], areNumbers[i]);
  }
  std::ranges::sort(rows);
  return rows;
}

std::vector<std::string> onlyIn(const std::vector<std::string>& rows, const std::vector<std::string>& others) {
  std::vector<std::string> only;
  std::ranges::set_difference(rows, others, std::back_inserter(only));
  return only;
}

}  // namespace

std::vector<int> recordsOf(SqlSession& sql, const std::string& query) {
  std::vector<int> records;
  for (const TextRow& row : sql.query(query).rows) records.push_back(std::stoi(row[0]));
  return records;
}

std::vector<int> recordsByPlace(SqlSession& sql, const Set& set, std::size_t path) {
  return recordsOf(sql,
                   fmt::format("SELECT IMAXSOFT13_SEQ_NO FROM {} ORDER BY IMAXSOFT13_PATH_{:02}", set.name, path + 1));
}

void expectTablesToHold(SqlSession& sql, const RandomShop& shop, const ModelEntries& entries) {
  for (std::size_t set = 0; set < shop.schema.sets.size(); ++set) {
    const Set& shape = shop.schema.sets[set];
    const std::vector<std::string> found = tableRows(sql, shop, set);
    const std::vector<std::string> expected = modelRows(shop, entries, set);
    ASSERT_TRUE(found == expected) << shape.name << " has\n"
                                   << join(onlyIn(found, expected), "\n") << "\nand lacks\n"
                                   << join(onlyIn(expected, found), "\n");
    for (std::size_t path = 0; path < shape.paths.size(); ++path) {
      std::map<std::string, std::vector<int>> chains;
      for (const int record : recordsByPlace(sql, shape, path))
        chains[entries.keyOn(set, path, entries.of(set).at(record))].push_back(record);
      for (const auto& [key, chain] : chains)
        ASSERT_EQ(chain, entries.chain(set, path, key)) << shape.name << ", path " << path + 1;
    }
  }
}

}  // namespace tf::test
