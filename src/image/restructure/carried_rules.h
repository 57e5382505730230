// The rules of a migration, before and after a change of its structure.
#pragma once

#include "image/mapping/field_rules.h"
#include "image/restructure/item_conversion.h"
#include "image/restructure/model_match.h"

namespace tf {

// It borrows the match.
class CarriedRules {
 public:
  // Without a replacement the stored rules still apply, except those for items and sets that the new model lacks.
  // Throws an input error for a rule that does not suit the new model.
  CarriedRules(const ModelMatch& match, const std::string& stored, const std::optional<Rules>& replacement);
  CarriedRules(const CarriedRules&) = delete;
  CarriedRules& operator=(const CarriedRules&) = delete;
  ~CarriedRules() = default;

  [[nodiscard]] const Rules& after() const { return after_; }
  [[nodiscard]] bool areReplaced() const { return before_.text != after_.text; }
  // Whether they give other SQL names.
  [[nodiscard]] bool changeNames() const;

  [[nodiscard]] ItemForm oldForm(SetNumber set, FieldNumber field) const;
  [[nodiscard]] ItemForm newForm(SetNumber set, FieldNumber field) const;

 private:
  const ModelMatch& match_;
  Findings ignored_;
  Rules before_;
  Rules after_;
  FieldRules oldFields_;
  FieldRules newFields_;
};

}  // namespace tf
