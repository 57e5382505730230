#include "core/base/text.h"
#include "image/housekeeping/catalog_sql.h"
#include "image/housekeeping/copy_engines.h"
#include "image/housekeeping/purge_engines.h"
#include "image/mapping/plan_draft.h"

namespace tf {

std::optional<StoredCatalog> catalogToReplace(const Target& destination, Connection& connection, const CopyTask& task) {
  const std::optional<CatalogHeader> header = readCatalogHeader(destination, connection, task.copy.schema);
  if (!header) return std::nullopt;
  if (task.options.ifPresent == IfPresent::Refuse) throw alreadyHolds(destination, header->database);
  return readCatalogToPurge(destination, connection, task.copy.schema, *header);
}

std::unique_ptr<DatabaseCopy> planCopy(const Target& target, const StoredCatalog& original, const CopyOptions& options,
                                       const Job& job) {
  const Dialect& dialect = target.dialect();
  if (options.destination && &options.destination->dialect() != &dialect) {
    throw usageError("{} is on another engine than {}, with other types and names; otmigrate loads that one",
                     options.destination->description(), target.description());
  }
  CopyTask task{target, {}, {}, {}, options, job};
  {
    const std::unique_ptr<Connection> connection = target.connect(Intent::Read);
    const Transaction snapshot(*connection, Intent::Read);
    task.original = readCatalog(target, *connection, original.schema);
    task.sameOriginal = requireSameCatalog(*connection, dialect, task.original);
  }
  task.copy = task.original;
  task.copy.plan.database = options.name.text();
  task.copy.schema = task.copy.plan.schema = schemaNameFor(options.name, dialect.limits());
  return dialect.style().targetIsFile ? planFileCopy(std::move(task)) : planServerCopy(std::move(task));
}

}  // namespace tf
