// Reads the tables that a change affects, and converts their entries.
#pragma once

#include "core/base/progress.h"
#include "image/catalog/stored_catalog.h"
#include "image/restructure/affected_sets.h"
#include "image/restructure/carried_rules.h"
#include "image/restructure/converted_set.h"

namespace tf {

// All borrowed.
struct ChangeContext {
  const ModelMatch& match;
  const CarriedRules& rules;
  const AffectedSets& affected;
  const StoredCatalog& old;
};

// It only reads, and needs a transaction. The places are still the old ones.
ConvertedSets convertSets(const ChangeContext& change, Connection& connection, const Dialect& dialect,
                          Progress& progress);

}  // namespace tf
