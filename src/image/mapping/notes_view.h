// Turns a set's notes rule into a view on its table.
#pragma once

#include "core/plan/plan.h"
#include "image/mapping/field_rules.h"

namespace tf {

// The view is not yet named. Throws an input error if the rule does not suit the set.
LinesView linesViewFor(const NotesRule& notes, const Model& model, const Set& set, const Table& table,
                       const FieldRules& rules);

}  // namespace tf
