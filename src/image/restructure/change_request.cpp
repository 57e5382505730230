#include "image/restructure/change_request.h"

#include "core/base/text.h"
#include "image/catalog/stored_catalog.h"
#include "image/restructure/security_change.h"

namespace tf {
namespace {

void requireOldStructure(const StructureFile& old, const Target& target, const StoredCatalog& catalog) {
  const ModelMatch match(structureOf(old.contents.model), structureOf(catalog.model), "");
  const StructureChanges differences = changesBetween(match);
  if (differences.empty()) return;
  throw usageError("{} is not the structure of {} in {}, so nothing was changed. From it to the target:\n{}",
                   old.path.string(), catalog.plan.database, target.description(), trimmed(changesText(differences)));
}

}  // namespace

RequestedChanges compareWithTarget(const ChangeRequest& request, const Target& target, Connection& connection,
                                   const std::string& schema) {
  const StoredCatalog catalog = readCatalog(target, connection, schema);
  // Its triggers name the old schema, which may by now hold another migration.
  if (target.limits().hasSchemas && !sameIgnoringCase(schema, catalog.plan.schema))
    throw usageError("the schema {} has been renamed to {}; give it its name back", lowerCase(catalog.plan.schema),
                     schema);
  Model next = request.next.contents.model;
  next.name = catalog.model.name;
  // So a command that has done its work can be given again.
  const bool isApplied = structureOf(next) == structureOf(catalog.model);
  if (request.old && !isApplied) requireOldStructure(*request.old, target, catalog);
  const std::string renames = isApplied ? "" : request.renames;

  Model old = catalog.model;
  old.passwords = comparablePasswords(next, connection, target.dialect(), schema);
  if (!next.hasSecurity) {
    next = withOldClassLists(ModelMatch(old, next, renames));
    next.passwords = old.passwords;
  }
  // A migration from a root without labels has the default lists and no passwords.
  old.hasSecurity = next.hasSecurity;
  RequestedChanges requested{catalog, ModelMatch(old, next, renames), {}};
  requested.changes = changesBetween(requested.match);
  if (request.rules && request.rules->text != catalog.plan.rulesText)
    requested.changes.push_back({.kind = ChangeKind::Rules, .text = "rules replaced by " + request.rules->origin});
  return requested;
}

}  // namespace tf
