// Reads the tables that a change reaches, and converts their entries.
#pragma once

#include "base/progress.h"
#include "restructure/carried_rules.h"
#include "restructure/change_reach.h"
#include "restructure/converted_set.h"
#include "targets/stored_catalog.h"

namespace tf {

// All borrowed.
struct ChangeContext {
  const ModelMatch& match;
  const CarriedRules& rules;
  const ChangeReach& reach;
  const StoredCatalog& old;
};

// It only reads, and needs a transaction. The places are still the old ones.
ConvertedSets convertSets(const ChangeContext& change, Connection& connection, const Dialect& dialect,
                          Progress& progress);

}  // namespace tf
