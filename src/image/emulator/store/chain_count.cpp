#include "image/emulator/store/chain_count.h"

#include "core/dialects/chain_keeping.h"
#include "core/dialects/upkeep_function.h"

namespace tf {

std::string chainCountSql(const SqlBase& base, const Table& table, PathNumber path, std::string_view key) {
  // Most chains are quicker to count than to look up.
  constexpr int kCountedAtOnce = 40;
  const Link& link = table.links.at(indexOf(path));
  const std::string rows =
      fmt::format("FROM {} chain$ WHERE chain$.{} = {}", base.qualified(table), table.columns[link.column].name, key);
  std::string counted = fmt::format("(SELECT count(*) {})", rows);
  const Schema schema{base.catalog.plan, base.catalog.schema};
  const ChainKeeping* keeping = chainKeepingOf(base.target->dialect(), schema.plan);
  if (keeping == nullptr ||
      !base.session->mayUseStoredCounts(*base.connection, schema, table, base.needsUpkeepFunction))
    return counted;
  const std::string stored =
      base.needsUpkeepFunction
          ? fmt::format("CAST({} AS bigint)", upkeepCall(schema.name, {UpkeepStep::Count, &table, link.column}, key))
          : keeping->storedCount(schema, table, indexOf(path), std::string(key));
  return fmt::format(
      "coalesce(nullif((SELECT count(*) FROM (SELECT 1 {0} ORDER BY chain$.{1} LIMIT {2}) first$), {2}), {3}, {4})",
      rows, table.columns[link.placeColumn.value_or(table.sequenceColumn())].name, kCountedAtOnce, stored, counted);
}

}  // namespace tf
