#include "image/restructure/change_request.h"

#include "core/base/text.h"
#include "rootfile/schema/schema_text.h"
#include "rootfile/source/named_source.h"

namespace tf {
namespace {

// For a new model that came without its security: it takes the old one's class lists and language, but no passwords.
Model withOldClassLists(const ModelMatch& match) {
  const Model& old = match.before();
  Model model = match.after();
  model.hasSecurity = old.hasSecurity;
  model.languageId = old.languageId;
  model.language = old.language;
  for (std::size_t i = 0; i < model.items.size(); ++i) {
    if (const std::optional<ItemNumber> item = match.oldItem(numberAt<ItemNumber>(i)))
      model.items[i].access = old.item(*item).access;
  }
  for (const SetNumber number : model.setNumbers()) {
    if (const Set* set = match.formerSet(number)) model.sets[indexOf(number)].access = set->access;
  }
  return model;
}

void requireOldStructure(const StructureFile& old, const Target& target, const StoredCatalog& catalog) {
  const ModelMatch match(structureOf(old.contents.model), structureOf(catalog.model), "");
  const StructureChanges differences = changesBetween(match);
  if (differences.empty()) return;
  throw usageError("{} is not the structure of {} in {}, so nothing was changed. From it to the target:\n{}",
                   old.path.string(), catalog.plan.database, target.description(), trimmed(changesText(differences)));
}

}  // namespace

// After ALTER SCHEMA ... RENAME, the triggers still name the old schema, which may by now hold another migration.
void requireOwnSchemaName(const Target& target, const StoredCatalog& catalog) {
  if (!target.dialect().limits().hasSchemas || sameIgnoringCase(catalog.schema, catalog.plan.schema)) return;
  throw usageError("the schema {} has been renamed to {}; give it its name back", lowerCase(catalog.plan.schema),
                   catalog.schema);
}

RequestedChanges compareWithTarget(const ChangeRequest& request, const Target& target, Connection& connection,
                                   const std::string& schema) {
  const StoredCatalog catalog = readCatalog(target, connection, schema);
  requireOwnSchemaName(target, catalog);
  Model next = request.next.contents.model;
  next.name = catalog.model.name;
  // A command that has already done its work may be given again, and then changes nothing.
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

namespace {

constexpr FindingKind kMpeName{"read-as-mpe-name", Severity::Note};

}  // namespace

StructureFile readStructureFile(const std::string& pathOrName, Findings& findings) {
  const std::optional<NamedSource> found = findSource(pathOrName);
  if (!found) throw inputError("cannot find {}: it is neither a file nor a root file's MPE name", pathOrName);
  const NamedSource& source = *found;
  // A mistyped MUSIC.NEW would otherwise pass for the root file MUSIC.
  if (source.name && !exists(FilePath(pathOrName)))
    findings.add({kMpeName, {}, fmt::format("there is no file {}, so {} is read", pathOrName, source.root.string())});
  if (isTiFile(source.root)) return {source.root, readTiFile(source.root)};
  const Model model = readRootOrSchema(source.root, findings);
  return {source.root, {source.name.value_or(DatabaseName::parse(model.name)), model}};
}

}  // namespace tf
