// Works out which rules apply to each field of a model, and the columns that they make of it.
#pragma once

#include <map>

#include "core/base/findings.h"
#include "core/plan/plan.h"
#include "core/plan/rules.h"
#include "rootfile/model/model.h"

namespace tf {

// Every rule that applies, merged so that the more specific wins.
struct FieldRule {
  // Of the most specific.
  LineNumber line{};
  std::string name;
  ValueRule value;
  std::vector<PartRule> parts;
};

using FieldOfSet = std::pair<SetNumber, FieldNumber>;

// It borrows the rules and the model.
class FieldRules {
 public:
  // Throws an input error for a rule that matches nothing. A pattern skips, with a warning, an item that it does not
  // suit, unless a more specific rule overrides it anyway.
  FieldRules(const Rules& rules, const Model& model, Findings& findings);

  [[nodiscard]] const Rules& file() const { return rules_; }
  // A key or search item with no conversion of its own has that of its master, or of one of the master's details.
  [[nodiscard]] const FieldRule& of(SetNumber set, FieldNumber field) const {
    return fields_[indexOf(set)][indexOf(field)];
  }
  // Null if there is none.
  [[nodiscard]] const SetRule* of(SetNumber set) const;

  // Those that one of the file's rules chooses and suits.
  [[nodiscard]] const std::vector<FieldOfSet>& fieldsUnder(const ItemRule& rule) const {
    return fieldsUnder_.at(&rule);
  }

  // `plain` under the rule and the file's defaults. Throws an input error if they do not suit it.
  [[nodiscard]] Encoding converted(const Encoding& plain, const ValueRule& rule, LineNumber line,
                                   std::string_view subject) const;
  // Throws an input error that gives the nearest name.
  [[nodiscard]] FieldNumber fieldNamed(const Set& set, const std::string& name, LineNumber line) const;

 private:
  struct Skip {
    const ItemRule* pattern;
    std::string reason;
    // What more specific rules say of the field.
    FieldRule over;
  };

  void apply(const ItemRule& rule);
  void applyTo(const FieldOfSet& where, const ItemRule& rule, bool isPattern);
  void reportSkips(Findings& findings) const;
  void shareKeyRules(SetNumber master);
  [[nodiscard]] std::vector<SetNumber> setsMatching(const std::string& pattern, LineNumber line) const;
  [[nodiscard]] bool isItemPattern(const std::string& name) const;

  const Rules& rules_;
  const Model& model_;
  std::vector<std::vector<FieldRule>> fields_;
  std::map<const ItemRule*, std::vector<FieldOfSet>> fieldsUnder_;
  std::map<FieldOfSet, std::vector<Skip>> skips_;
  std::size_t choices_ = 0;
};

// Warns of rules that are valid but do nothing in the drafted plan, which has a table for each set of the model.
void reportIdleRules(const FieldRules& rules, const Model& model, const Plan& plan, Findings& findings);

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
// only the data can tell whether the converted values can be the key. In the second edition they never are.
std::vector<FieldColumn> columnsOfField(const Model& model, SetNumber set, FieldNumber field, Compounds compounds,
                                        const FieldRules& rules);

}  // namespace tf
