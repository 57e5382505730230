// Tells whether a newer copy might need wider columns, so that most runs are spared a profile of every entry.
#pragma once

#include "core/plan/row_codec.h"
#include "image/catalog/stored_catalog.h"

namespace tf {

// Looks at the entries that are to be written. Each thread needs its own. It borrows the table.
class StrainWatch {
 public:
  explicit StrainWatch(const Table& table) : table_(table), codec_(table) {}

  void see(Bytes entry);
  // One had a key in an unusual form, or no value for a column that takes no NULL.
  [[nodiscard]] bool sawStrain() const { return sawStrain_; }

 private:
  const Table& table_;
  RowCodec codec_;
  bool sawStrain_ = false;
};

// The same of the rows that are there, whose unusual keys may have a twin among the new and usual ones.
bool holdsStrainedRows(Connection& connection, const Dialect& dialect, const StoredCatalog& catalog);

}  // namespace tf
