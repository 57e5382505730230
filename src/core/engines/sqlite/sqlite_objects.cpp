#include "core/engines/sqlite/sqlite_objects.h"

#include <fmt/core.h>

#include <algorithm>
#include <cerrno>

#include "core/base/output_file.h"
#include "core/base/text.h"
#include "core/dialects/sections.h"

namespace tf {

std::string othersObjectsQuery(const Plan* plan) {
  std::vector<std::string> own;
  std::vector<std::string> views;
  std::vector<std::string> columns;
  if (plan != nullptr) {
    own = ownObjectNames(*plan);
    views = ownViewNames(*plan);
    for (const Table* table : tablesInSchema(sqliteDialect(), *plan)) {
      own.push_back(table->name);
      for (const Column& column : table->columns) columns.push_back(table->name + "." + column.name);
    }
  }
  const auto listOf = [](const std::vector<std::string>& names) {
    return names.empty() ? "" : fmt::format("'{}'", join(names, "', '"));
  };
  return fmt::format(R"(
  WITH objects AS (SELECT type, name, upper(name) IN ({}) AND (type = 'view') = (upper(name) IN ({})) AS own
    FROM main.sqlite_master WHERE name NOT LIKE 'sqlite\_%' ESCAPE '\')
  SELECT type || ' ' || name FROM objects WHERE NOT own
  UNION ALL SELECT 'column ' || o.name || '.' || c.name FROM objects o CROSS JOIN pragma_table_xinfo(o.name) c
    WHERE o.own AND o.type = 'table' AND upper(o.name || '.' || c.name) NOT IN ({})
  ORDER BY 1)",
                     listOf(own), listOf(views), listOf(columns));
}

FilePath unfinishedFileOf(const FilePath& database) { return resolvedPath(database).string() + ".unfinished"; }

bool removeJournals(const FilePath& database) {
  return std::ranges::all_of(std::array{"-journal", "-wal", "-shm"}, [&](const char* suffix) {
    return ::unlink((database.string() + suffix).c_str()) == 0 || errno == ENOENT || errno == ENAMETOOLONG;
  });
}

}  // namespace tf
