// What a TurboIMAGE database adds to a catalog: its model, its passwords' digests, and the manual's three tables.
#pragma once

#include "core/plan/catalog_rows.h"
#include "rootfile/model/model.h"

namespace tf {

// It borrows the model.
SourceCatalog catalogRowsOf(const Model& model);

inline void writeCatalogRows(CatalogTable table, const Model& model, const Plan& plan, RowWriter& writer) {
  writeCatalogRows(table, plan, catalogRowsOf(model), writer);
}

}  // namespace tf
