// What goes into the catalog's tables when a plan is stored.
#pragma once

#include <functional>

#include "core/base/json.h"
#include "core/plan/catalog_tables.h"
#include "core/plan/row_writer.h"

namespace tf {

// Writes the rows of a catalog table that only the source can supply: its model document, its passwords, and its
// description in the shared tables.
using SourceCatalog = std::function<void(CatalogTable, const Plan&, RowWriter&)>;

// The source's rows, then the plan's. It writes nothing for the kept bytes and the rejects, which come with the data.
// The database is marked unfinished. The caller finishes the writer.
void writeCatalogRows(CatalogTable table, const Plan& plan, const SourceCatalog& source, RowWriter& writer);

// As rows of OT_DOCUMENT.
void writeDocument(std::string_view name, const Json& json, RowWriter& writer);
// The time now, as the catalog's columns hold it.
std::string catalogTimestamp();

inline Cell cellOf(std::string_view text) { return Cell::ofText(text); }
inline Cell cellOf(const ByteBuffer& bytes) { return Cell::ofBinary(bytes); }
Cell cellOf(std::integral auto number) { return Cell::ofInteger(static_cast<std::int64_t>(number)); }
Cell cellOf(Enumeration auto number) { return cellOf(raw(number)); }

template <class... Values>
void writeValues(RowWriter& writer, const Values&... values) {
  writer.write(std::array{cellOf(values)...});
}

}  // namespace tf
