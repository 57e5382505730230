// What goes into the catalog tables.
#pragma once

#include "core/plan/catalog_tables.h"
#include "core/plan/row_writer.h"
#include "rootfile/model/model.h"

namespace tf {

// Writes nothing for the kept bytes and the rejects, which come with the data. The database is marked unfinished.
// The caller finishes the writer.
void writeCatalogRows(CatalogTable table, const Model& model, const Plan& plan, RowWriter& writer);

}  // namespace tf
