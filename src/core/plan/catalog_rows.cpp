#include "core/plan/catalog_rows.h"

#include "core/base/clock.h"
#include "core/base/version.h"
#include "core/plan/plan_json.h"

namespace tf {

void writeCatalogRows(CatalogTable table, const Plan& plan, const SourceCatalog& source, RowWriter& writer) {
  source(table, plan, writer);
  if (table == CatalogTable::Database) {
    writeValues(writer, int{raw(plan.format)}, plan.database, kMigrationStateNames.of(MigrationState::Unfinished),
                productVersion(), catalogTimestamp());
  } else if (table == CatalogTable::Sync) {
    writeValues(writer, "-", 0, "");
  } else if (table == CatalogTable::Document) {
    writeDocument(kPlanDocument, planToJson(plan), writer);
    if (!plan.rulesText.empty()) writeDocument(kRulesDocument, Json::object({{"text", plan.rulesText}}), writer);
    for (const Table& viewed : plan.tables) {
      if (viewed.linesView) writeValues(writer, kViewsDocument, viewed.id, viewed.linesView->name);
    }
  }
}

void writeDocument(std::string_view name, const Json& json, RowWriter& writer) {
  const std::string text = json.dump(Json::Layout::CompactAscii);
  for (std::size_t part = 0; part * kDocumentPartLength < text.size(); ++part)
    writeValues(writer, name, part + 1, std::string_view(text).substr(part * kDocumentPartLength, kDocumentPartLength));
}

std::string catalogTimestamp() { return localTimeNow("%Y%m%d%H%M%S"); }

}  // namespace tf
