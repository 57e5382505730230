#include "image/pipeline/find_plan.h"

#include <algorithm>
#include <functional>

#include "core/base/text.h"
#include "core/plan/names.h"
#include "image/catalog/stored_catalog.h"
#include "rootfile/source/open_source.h"

namespace tf {
namespace {

// An unfinished migration counts too, since its tables may have been built and not yet loaded.
std::optional<ScriptPlan> planInTarget(const std::string& wanted, const std::string& address) {
  if (address.find("://") == std::string::npos && dialectOfAddress(address) == nullptr) return std::nullopt;
  const std::unique_ptr<Target> target = makeTarget(address);
  const std::unique_ptr<Connection> connection = target->connect(Intent::Read);
  std::vector<StoredCatalog> matching;
  for (const std::string& schema : target->catalogSchemas(*connection)) {
    const std::optional<CatalogHeader> header = Catalog(*target, *connection, schema).header();
    const bool isStaging = !schema.empty() && !isPlainName(schema);
    if (header && !isStaging && namesAgree(header->database, wanted))
      matching.push_back(readCatalog(*target, *connection, schema));
  }
  const auto prefer = [&](const auto& isBetter) {
    if (std::ranges::any_of(matching, isBetter)) std::erase_if(matching, std::not_fn(isBetter));
  };
  prefer([&](const StoredCatalog& catalog) { return catalog.plan.database == wanted; });
  // A schema that was renamed still holds its old name.
  prefer([](const StoredCatalog& catalog) { return sameIgnoringCase(catalog.schema, catalog.plan.schema); });
  if (matching.empty()) return std::nullopt;
  return ScriptPlan{&target->dialect(), onlyMigration(*target, std::move(matching)).plan};
}

}  // namespace

std::string nameMeantBy(const std::string& given) {
  if (given.empty()) return "";
  if (const std::optional<DatabaseName> name = DatabaseName::tryParse(given)) return name->text();
  Findings ignored;
  return readStructure(requireSource(given).root, std::nullopt, ignored).model.name;
}

std::optional<ScriptPlan> findScriptPlan(const std::string& database, const FilePath& folder,
                                         const std::string& target) {
  const std::string wanted = nameMeantBy(database);
  const Dialect* engine = dialectOfAddress(target);
  std::optional<ScriptPlan> related;
  for (const FilePath& path : {folder / kPlanFileName, FilePath(kPlanFileName)}) {
    std::error_code ignored;
    if (!exists(path, ignored)) continue;
    ScriptPlan found = ScriptPlan::read(path);
    if (!namesAgree(found.plan.database, wanted)) continue;
    if ((wanted.empty() || found.plan.database == wanted) && (engine == nullptr || engine == found.dialect))
      return found;
    if (!related) related = std::move(found);
  }
  if (!related) return planInTarget(wanted, target);
  // A plan file must work without a server, so it stands unless the target can be reached and has a better match.
  try {
    std::optional<ScriptPlan> stored = planInTarget(wanted, target);
    if (stored && (stored->plan.database == wanted || stored->dialect != related->dialect)) return stored;
  } catch (const Error&) {
    return related;
  }
  return related;
}

}  // namespace tf
