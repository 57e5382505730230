// The columns that one field becomes, under its rules.
#pragma once

#include "core/plan/plan.h"
#include "image/mapping/field_rules.h"

namespace tf {

enum class Compounds : std::uint8_t { Split, Folded };

struct FieldColumn {
  // Not yet a SQL name.
  std::string name;
  // The user chose it.
  bool nameIsGiven = false;
  ColumnRole role = ColumnRole::Data;
  StoredForm stored;
  bool staysBesideKey = false;
};

// A key's or search item's first column is its plain value. What a rule makes of it follows as derived columns, since
// only the data can tell whether the converted values can be the key.
std::vector<FieldColumn> columnsOfField(const Model& model, SetNumber set, FieldNumber field, Compounds compounds,
                                        const FieldRules& rules);

}  // namespace tf
