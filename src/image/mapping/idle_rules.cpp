// Finds rules that are valid but do nothing, which their author would otherwise take to be in force.
#include <algorithm>

#include "core/base/text.h"
#include "core/values/date_format.h"
#include "image/mapping/field_rules.h"
#include "image/mapping/plan_draft.h"

namespace tf {
namespace {

constexpr FindingKind kIdleDefault{"rule-no-effect", Severity::Note};

bool usesPivot(const Encoding& encoding) {
  if (!encoding.conversion.isDate()) return false;
  const DateFormat format = DateFormat::parse(encoding.conversion.dateFormat);
  if (const auto* bits = std::get_if<DateBits>(&format.layout())) return !bits->baseYear;
  std::string name = format.name();
  for (const std::string_view whole : {"CCYY", "YYYY", "YYY+", "YY+", "YY%"}) name = replaceAll(name, whole, "");
  return name.find("YY") != std::string::npos;
}

bool usesCharacters(const Encoding& encoding) {
  return encoding.storage == Storage::Text && !encoding.conversion.isDate();
}

class IdleRuleSearch {
 public:
  IdleRuleSearch(const FieldRules& rules, const Model& model, const Plan& plan, Findings& findings)
      : rules_(rules), model_(model), findings_(findings) {
    for (const Table& table : plan.tables) {
      for (const Column& column : table.columns) {
        if (column.showsField()) columns_[{setOf(table), fieldOf(column)}].push_back(&column);
      }
    }
  }

  void run() const {
    const Rules& file = rules_.file();
    for (const auto& [line, cause] : file.idleKeys) warn(line, cause);
    checkSetRules();
    for (const ItemRule& rule : file.items) checkItemRule(rule);
    for (const auto& [from, to] : file.naming.replacements) checkReplacement(from);
    const bool needsPivot =
        std::ranges::any_of(columns_, [&](const auto& field) { return has(field.first, usesPivot); });
    if (file.defaults.pivot && !needsPivot)
      findings_.add({kIdleDefault, {}, fmt::format("{} has a pivot, but no date with a two-digit year", file.origin)});
  }

 private:
  void warn(LineNumber line, std::string_view cause) const {
    findings_.add({kIdleRule, {}, fmt::format("line {} of {}: {}", line, rules_.file().origin, printable(cause))});
  }

  template <class Test>
  [[nodiscard]] bool has(const FieldOfSet& field, Test test) const {
    return std::ranges::any_of(columns_.at(field), [&](const Column* column) { return test(column->stored.encoding); });
  }

  // `anyColumn` tells whether one of the rule's columns has an encoding that passes a test.
  template <class Search>
  void checkValue(const ValueRule& value, LineNumber line, const std::string& subject, Search anyColumn) const {
    if (value.pivot && !anyColumn(usesPivot))
      warn(line, fmt::format("pivot has no effect, since {} is no date with a two-digit year that needs one", subject));
    if ((value.charset || value.clean) && !anyColumn(usesCharacters))
      warn(line,
           fmt::format("{} has no effect, since {} becomes no text", value.charset ? "charset" : "clean", subject));
  }

  // Where the file has several sections for one set, only the first applies.
  void checkSetRules() const {
    std::map<std::string, LineNumber> seen;
    for (const SetRule& rule : rules_.file().sets) {
      if (const auto [first, isNew] = seen.emplace(rule.set, rule.line); !isNew) {
        warn(rule.line,
             fmt::format("this has no effect, since {} has its table on line {}; join them", rule.set, first->second));
      } else if (rule.name.empty() && !rule.notes) {
        warn(rule.line, fmt::format("the rule for {} says nothing", rule.set));
      }
    }
  }

  void checkItemRule(const ItemRule& rule) const {
    const std::vector<FieldOfSet>& fields = rules_.fieldsUnder(rule);
    if (fields.empty()) return;
    if (rule.value == ValueRule() && rule.name.empty() && rule.parts.empty())
      warn(rule.line, fmt::format("the rule for {} says nothing", rule.item));
    checkValue(rule.value, rule.line, rule.item, [&](auto test) {
      return std::ranges::any_of(fields, [&](const FieldOfSet& field) { return has(field, test); });
    });
    for (const PartRule& part : rule.parts) {
      checkValue(part.value, part.line, "the part " + part.name, [&](auto test) {
        const Item& item = model_.item(model_.set(fields[0].first), fields[0].second);
        const Storage own = item.encoding().storage == Storage::Text ? Storage::Text : Storage::Binary;
        return test(Encoding{.storage = part.value.storage.value_or(own),
                             .conversion = {.dateFormat = part.value.dateFormat.value_or("")}});
      });
    }
    const auto [set, field] = fields[0];
    const FieldRule& merged = rules_.of(set, field);
    if (fields.size() == 1 && merged.line == rule.line && rule.value.charset &&
        merged.value.charset != rule.value.charset)
      warn(rule.line, fmt::format("charset has no effect, since {} must have that of its master's key", rule.item));
    if (!rule.name.empty() && std::ranges::all_of(fields, [&](const FieldOfSet& one) { return isAllParts(one); }))
      warn(rule.line, fmt::format("name has no effect, since the parts of {} take its place", rule.item));
  }

  // A key, and whatever the parts leave out, has a column of its own.
  [[nodiscard]] bool isAllParts(const FieldOfSet& field) const {
    return rules_.of(field.first, field.second).parts.size() == columns_.at(field).size();
  }

  // One replacement may apply to what another has put in.
  void checkReplacement(const std::string& from) const {
    const auto holds = [&](const std::string& name) { return name.find(from) != std::string::npos; };
    const auto names = [&](const auto& field) {
      return holds(model_.item(model_.set(field.first.first), field.first.second).name);
    };
    const auto& all = rules_.file().naming.replacements;
    if (std::ranges::any_of(columns_, names) || mayBeInSuffix(from) ||
        std::ranges::any_of(all, [&](const auto& pair) { return holds(pair.second); }))
      return;
    findings_.add({kIdleRule,
                   {},
                   fmt::format("{} replaces \"{}\", which no item's name has", rules_.file().origin, printable(from))});
  }

  // Those of sub-items, of gaps, and of the column beside a key.
  static bool mayBeInSuffix(const std::string& text) {
    return text.find_first_not_of("_0123456789") == std::string::npos ||
           std::string_view("_AS_DATE _AS_VALUE").find(text) != std::string_view::npos;
  }

  const FieldRules& rules_;
  const Model& model_;
  Findings& findings_;
  std::map<FieldOfSet, std::vector<const Column*>> columns_;
};

}  // namespace

void reportIdleRules(const FieldRules& rules, const Model& model, const Plan& plan, Findings& findings) {
  if (!rules.file().text.empty()) IdleRuleSearch(rules, model, plan, findings).run();
}

}  // namespace tf
