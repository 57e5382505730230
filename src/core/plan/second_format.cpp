#include "core/plan/second_format.h"

#include "core/plan/catalog_tables.h"
#include "core/plan/drafting.h"

namespace tf {

Plan withSecondFormatNames(Plan plan, const EngineLimits& limits) {
  plan.format = CatalogFormat::Second;
  const NameRules rules(limits, {});
  NameScope objects(rules, NameKind::Object);
  for (const std::string& name : ownObjectNames(plan)) objects.exclude(name);
  for (Table& table : plan.tables) addAutomationNames(table, objects, plan.format);
  return plan;
}

}  // namespace tf
