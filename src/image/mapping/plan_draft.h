// Lays out and names a plan, and its roles, from the model alone. The data then decides NULLs, usual forms and key
// types.
#pragma once

#include "core/base/database_name.h"
#include "core/base/findings.h"
#include "core/plan/names.h"
#include "core/plan/plan.h"
#include "core/plan/roles.h"
#include "core/plan/rules.h"
#include "rootfile/model/model.h"

namespace tf {

struct PlanOptions {
  DatabaseName database;
  ReservedWords reservedWords;
  bool chainPlaces = true;
  bool recordNumbers = true;
  Rules rules;
  // An engine whose dialect lacks the second format's triggers gets the first.
  CatalogFormat format = CatalogFormat::Second;
};

inline SetNumber setOf(const Table& table) { return SetNumber{raw(table.id)}; }
inline TableId tableOf(SetNumber set) { return TableId{raw(set)}; }
inline FieldNumber fieldOf(const Column& column) { return FieldNumber{raw(column.stored.field)}; }

// A table for each set, in schema order. Throws an output error if a set cannot fit the engine, and an input error
// for a rule that does not suit the model.
Plan draftPlan(const Model& model, const PlanOptions& options, const EngineLimits& limits, Findings& findings);

inline std::string schemaNameFor(const DatabaseName& database, const EngineLimits& limits) {
  return schemaNameFor(database.text(), limits);
}

// A role PREFIX + SCHEMA_CLASS for each class with a password. They borrow the plan. Throws a usage error for a
// prefix that makes no valid name.
std::vector<Role> planRoles(const Model& model, const Plan& plan, const EngineLimits& limits, std::string_view prefix);

}  // namespace tf
