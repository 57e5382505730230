#include "core/dialects/chain_keeping.h"

#include <fmt/core.h>

#include "core/base/text.h"
#include "core/plan/catalog_tables.h"

namespace tf {

std::string ChainKeeping::rowsOfChain(const Table& table, std::string_view pathNumber, std::string_view key) {
  return fmt::format("TABLE_NAME = '{}' AND PATH_NO = {} AND CHAIN_KEY = {}", table.name, pathNumber, key);
}

std::string ChainKeeping::rowsOfChain(const Table& table, std::size_t link, const std::string& value) const {
  return rowsOfChain(table, std::to_string(link + 1), chainKey(table.columns[table.links[link].column], value));
}

std::string ChainKeeping::chainTable(const Schema& schema) const {
  return dialect().qualified(schema.name, catalogTable(CatalogTable::Chain));
}

std::string ChainKeeping::forgetCounts(const Schema& schema, const Table& table) const {
  return fmt::format("DELETE FROM {} WHERE TABLE_NAME = '{}'", chainTable(schema), table.name);
}

Statements ChainKeeping::recount(const Schema& schema, const Table& table, Recount when) const {
  if (when == Recount::AfterEdit) return mendCounts(schema, table);
  const std::string name = dialect().qualified(schema.name, table);
  const bool hasPlaces = table.links.at(0).placeColumn.has_value();
  std::vector<std::string> counts;
  std::vector<std::string> places;
  for (std::size_t i = 0; i < table.links.size(); ++i) {
    const Column& key = table.columns[table.links[i].column];
    const std::string start =
        fmt::format("SELECT '{}', {}, {}, {}", table.name, i + 1, chainKey(key, "t." + key.name), kCountPart);
    if (when == Recount::Afresh || !hasPlaces) {
      counts.push_back(
          fmt::format("{}, count(*) FROM {} t GROUP BY t.{} HAVING count(*) >= {}", start, name, key.name, kLongChain));
      continue;
    }
    const std::string& place = places.emplace_back(table.columns[table.links[i].placeColumn.value_or(0)].name);
    counts.push_back(fmt::format("{0}, (SELECT max(c.{1}) FROM {2} c WHERE c.{3} = t.{3}) FROM long$ t WHERE {1} = {4}",
                                 start, place, name, key.name, kLongChain));
  }
  // Just one row of each long chain has that place, so one pass over the table finds them all.
  const std::string longChains =
      places.empty() ? ""
                     : fmt::format("WITH long$ AS MATERIALIZED (SELECT {0}, {1} FROM {2} WHERE {3} IN ({1}))\n",
                                   linkColumnList(table), join(places, ", "), name, kLongChain);
  const std::string insert =
      fmt::format("INSERT INTO {}\n{}{}", chainTable(schema), longChains, join(counts, "\nUNION ALL "));
  if (when == Recount::Afresh) return {forgetCounts(schema, table), insert};
  return {insert};
}

}  // namespace tf
