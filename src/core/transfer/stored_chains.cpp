#include "core/transfer/stored_chains.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/dialects/chain_keeping.h"
#include "core/plan/catalog_tables.h"

namespace tf {
namespace {

// Rows are on one chain if their SQL values are equal, whatever their bytes.
std::uint64_t chainOf(const Cell& key) {
  if (key.borrows()) return hashBytes(key.bytes());
  return key.kind() == Cell::Kind::Real ? std::bit_cast<std::uint64_t>(key.real() + 0.0)
                                        : static_cast<std::uint64_t>(key.integer());
}

std::string rowsInChainTable(const LiveTable& live) {
  return fmt::format("FROM {} WHERE TABLE_NAME = '{}'",
                     live.dialect.qualified(live.schema, catalogTable(CatalogTable::Chain)), live.table.name);
}

// For each of the link's chains that meets the condition: its lowest row, its `actual$` rows and its `stored$` count,
// which means something only if it is `counted$`.
std::string countsQuery(const LiveTable& live, std::size_t link, const std::string& condition) {
  const Table& table = live.table;
  const Column& key = table.columns[table.links[link].column];
  return fmt::format(
      "SELECT first$, actual$, stored$ FROM (SELECT min(first$) AS first$, CAST(sum(actual$) AS bigint) AS actual$,\n"
      "  CAST(sum(stored$) AS bigint) AS stored$, max(counted$) = 1 AS counted$ FROM (\n"
      "    SELECT {0} AS key$, min(t.{1}) AS first$, count(*) AS actual$, 0 AS stored$, 0 AS counted$\n"
      "      FROM {2} t GROUP BY t.{3}\n"
      "    UNION ALL SELECT CHAIN_KEY, NULL, 0, ENTRIES, CASE PART_NO WHEN {4} THEN 1 ELSE 0 END\n"
      "      {5} AND PATH_NO = {6} AND PART_NO >= {4}) parts$ GROUP BY key$) chains$ WHERE {7}",
      live.dialect.chainKeeping()->chainKey(key, "t." + key.name), table.columns[table.sequenceColumn()].name,
      live.dialect.qualified(live.schema, table), key.name, kCountPart, rowsInChainTable(live), link + 1, condition);
}

}  // namespace

StoredOrder::StoredOrder(const Table& table, std::size_t link, FieldId sortField)
    : table_(table),
      link_(link),
      sortField_(sortField),
      key_(extentOf(table, table.columns[table.links.at(link).column].stored.field)),
      sort_(extentOf(table, sortField)),
      order_(sort_.size) {}

StoredOrder::Extent StoredOrder::extentOf(const Table& table, FieldId field) {
  std::size_t first = 2 * table.recordBytes;
  std::size_t end = 0;
  for (const ColumnIndex column : table.columnsOf(field)) {
    const StoredForm& form = table.columns[column].stored;
    first = std::min(first, form.firstNibble);
    end = std::max(end, form.firstNibble + form.encoding.nibbles);
  }
  return {first / 2, divideRoundingUp(std::max(first, end), 2) - first / 2};
}

void StoredOrder::add(const TargetRows& row) {
  const auto isOfSortField = [this](const Misfit& misfit) {
    return table_.columns[misfit.column].stored.field == sortField_;
  };
  const ListTag tag = tagOfList(row.entry().subspan(key_.offset, key_.size));
  if (std::ranges::any_of(row.misfits(), isOfSortField)) {
    passedOver_.insert(tag);
    return;
  }
  const Link& link = table_.links[link_];
  order_.add({chainOf(row.row()[link.column]), tag, row.row()[link.placeColumn.value_or(0)].integer(), row.sequence(),
              row.entry().subspan(sort_.offset, sort_.size)});
}

void forEachMiscount(const LiveTable& live, const std::function<void(const Miscount&)>& visit) {
  for (std::size_t link = 0; link < live.table.links.size(); ++link) {
    if (live.connection.integer(fmt::format("SELECT count(*) {} AND PATH_NO = {} AND PART_NO = {}",
                                            rowsInChainTable(live), link + 1, kCountPart)) == 0)
      continue;
    for (const auto chains = live.connection.stream(countsQuery(live, link, "counted$ AND actual$ <> stored$"), {});
         chains->next();) {
      const Row chain = chains->row();
      visit({link, chain[0].isNull() ? std::nullopt : std::optional(SequenceNumber{chain[0].integer()}),
             chain[1].integer(), chain[2].integer()});
    }
  }
}

bool needsSweep(const LiveTable& live) {
  return live.connection.integer(
             fmt::format("SELECT count(*) {} AND PART_NO <> {}", rowsInChainTable(live), kCountPart)) > 0;
}

void sweepChainRows(const LiveTable& live) {
  const std::string rows = rowsInChainTable(live);
  live.connection.executeAll({fmt::format("UPDATE {0} AS c SET ENTRIES = (SELECT sum(ENTRIES) {1}\n"
                                          "  AND PATH_NO = c.PATH_NO AND CHAIN_KEY = c.CHAIN_KEY AND PART_NO >= {2})\n"
                                          "  WHERE TABLE_NAME = '{3}' AND PART_NO = {2}",
                                          live.dialect.qualified(live.schema, catalogTable(CatalogTable::Chain)), rows,
                                          kCountPart, live.table.name),
                              fmt::format("DELETE {} AND PART_NO <> {}", rows, kCountPart)});
}

bool needsRecount(const LiveTable& live) {
  const std::string isAmiss = fmt::format("stored$ <> actual$ AND counted$ OR counted$ <> (actual$ >= {})", kLongChain);
  for (std::size_t link = 0; link < live.table.links.size(); ++link) {
    if (!live.connection.texts(countsQuery(live, link, isAmiss) + " LIMIT 1").empty()) return true;
  }
  return false;
}

}  // namespace tf
