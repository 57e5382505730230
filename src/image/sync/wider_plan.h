// The layout that a live migration needs for a newer copy of its source.
#pragma once

#include "core/base/job.h"
#include "core/plan/row_codec.h"
#include "image/catalog/stored_catalog.h"
#include "rootfile/source/source.h"

namespace tf {

// A quick look at the entries that are to be written, which spares most runs widerPlan()'s profile of every entry. Each
// thread needs its own. It borrows the table.
class WideningCheck {
 public:
  explicit WideningCheck(const Table& table) : table_(table), codec_(table) {}

  void see(Bytes entry);
  // Some entry had a key in an unusual form, or no value for a column that takes no NULL.
  [[nodiscard]] bool mayNeedWidening() const { return mayNeedWidening_; }

 private:
  const Table& table_;
  RowCodec codec_;
  bool mayNeedWidening_ = false;
};

// The same question for the rows that are already there. An old key in an unusual form may be the same SQL value as a
// new key in the usual one.
bool storedRowsMayNeedWidening(Connection& connection, const Dialect& dialect, const StoredCatalog& catalog);

// The catalog's plan, with the columns that a fresh migration would have wherever its own cannot take the data. Nothing
// ever narrows: a column becomes nullable, a key stricter, or what a rule makes of a key moves to a column beside it.
Plan widerPlan(const StoredCatalog& catalog, const Source& source, const EngineLimits& limits, const Job& job);

}  // namespace tf
