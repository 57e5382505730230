#include "core/target/administration.h"

#include "core/base/text.h"
#include "core/plan/names.h"
#include "core/target/catalog_sql.h"

namespace tf {

CopyTask::CopyTask(Connection& connection, const Dialect& dialect, const Schema& stored, const std::string& newName)
    : original(planInPlace(stored.plan, stored.name)),
      sameOriginal(requireSameCatalog(connection, dialect, stored)),
      copy(stored.plan) {
  copy.database = newName;
  copy.schema = schemaNameFor(newName, dialect.limits());
}

std::string CopyTask::purpose() const { return fmt::format("Copies {} as {}.", original.database, copy.database); }

Error CopyTask::ontoItself() const {
  return usageError("the copy would take the place of {} itself; give another name or target", original.database);
}

Plan planInPlace(Plan stored, const std::string& schema) {
  if (!schema.empty()) stored.schema = upperCase(schema);
  return stored;
}

Plan planToRemove(const Target& target, Connection& connection, const CatalogHeader& header, SourceHooks hooks) {
  try {
    return hooks.readPlan(target, connection, header.schema);
  } catch (const Error&) {
    if (header.isComplete()) throw;
    return {.database = header.database, .schema = upperCase(header.schema), .format = header.format};
  }
}

std::optional<Plan> planToReplace(const Target& destination, Connection& connection, const CopyTask& task,
                                  SourceHooks hooks) {
  const std::optional<CatalogHeader> header = Catalog(destination, connection, task.copy.schema).header();
  if (!header) return std::nullopt;
  if (task.ifPresent == IfPresent::Refuse) throw alreadyHolds(destination, header->database);
  return planToRemove(destination, connection, *header, hooks);
}

std::string chooseToPurge(const Target& target, const std::set<std::string>& held, const std::string& name) {
  const std::string where = target.description();
  const std::string all = join({held.begin(), held.end()}, ", ");
  if (held.empty()) throw inputError("{} holds no migration{}", where, name.empty() ? "" : " of " + name);
  if (name.empty() && held.size() > 1) throw usageError("{} holds {}; choose one with -d", where, all);
  if (name.empty()) return *held.begin();
  if (held.contains(name)) return name;
  throw inputError("{} holds no migration of {}, only of {}; a purge needs the name in full", where, name, all);
}

}  // namespace tf
