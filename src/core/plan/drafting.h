// The steps of drafting a plan that are the same for every kind of source.
#pragma once

#include "core/plan/names.h"
#include "core/plan/plan.h"

namespace tf {

// The scope from which a plan's tables, indexes and other objects take their names. The catalog's are already taken.
NameScope objectNamesOfDraft(const NameRules& rules, const EngineLimits& limits, CatalogFormat format);

// For a table that has its name, columns, key and links. It adds an index for the key or else for each link, in their
// order, and one for the sequence number. It names those, the foreign keys, the sequence and the triggers.
void addKeysAndNames(Table& table, NameScope& objects, const EngineLimits& limits, CatalogFormat format);
// Gives the table whichever names of triggers and of a sequence for places the format has and the table lacks.
void addAutomationNames(Table& table, NameScope& objects, CatalogFormat format);

}  // namespace tf
