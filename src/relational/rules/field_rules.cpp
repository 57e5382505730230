#include "relational/rules/field_rules.h"

#include <fnmatch.h>

#include <algorithm>

#include "base/text.h"
#include "values/codec.h"

namespace tf {
namespace {

constexpr FindingKind kRuleSkipped{"rule-skipped", Severity::Warning};

bool hasWildcard(const std::string& name) { return name.find_first_of("*?[") != std::string::npos; }
bool matchesPattern(const std::string& pattern, const std::string& name) {
  return ::fnmatch(pattern.c_str(), name.c_str(), 0) == 0;
}

template <class Named>
std::vector<std::string> namesOf(const std::vector<Named>& all) {
  std::vector<std::string> names(all.size());
  std::transform(all.begin(), all.end(), names.begin(), [](const Named& one) { return one.name; });
  return names;
}

ValueRule overlaid(ValueRule under, const ValueRule& over) {
  // A number has decimals or is a date, so naming one turns a more general rule's other off.
  if (over.decimals.value_or(0) > 0) under.dateFormat.reset();
  if (!over.dateFormat.value_or("").empty()) under.decimals.reset();
  if (over.storage) under.storage = over.storage;
  if (over.decimals) under.decimals = over.decimals;
  if (over.dateFormat) under.dateFormat = over.dateFormat;
  if (over.pivot) under.pivot = over.pivot;
  if (over.charset) under.charset = over.charset;
  if (over.clean) under.clean = over.clean;
  return under;
}

Encoding encodingUnder(Encoding encoding, const ValueRule& rule) {
  encoding.storage = rule.storage.value_or(encoding.storage);
  Conversion& conversion = encoding.conversion;
  conversion.scale = rule.decimals.value_or(0);
  conversion.dateFormat = rule.dateFormat.value_or("");
  if (conversion.isDate()) {
    conversion.pivot = rule.pivot.value_or(conversion.pivot);
  } else if (encoding.storage == Storage::Text) {
    conversion.charset = rule.charset.value_or("");
    conversion.clean = rule.clean.value_or(std::vector<CleanRange>());
  }
  return encoding;
}

}  // namespace

FieldRules::FieldRules(const Rules& rules, const Model& model, Findings& findings) : rules_(rules), model_(model) {
  for (const Set& set : model.sets) fields_.emplace_back(set.fields.size());
  // From the most general to the most specific: a pattern, a set's pattern, an item, a set's item.
  for (int rank = 0; rank < 4; ++rank) {
    for (const ItemRule& rule : rules.items) {
      if ((isItemPattern(rule.item) ? 0 : 2) + (rule.set.empty() ? 0 : 1) == rank) apply(rule, findings);
    }
  }
  for (const SetNumber set : model.setNumbers()) {
    if (model.set(set).isMaster()) shareKeyRules(set);
  }
  const std::vector<std::string> sets = namesOf(model.sets);
  for (const SetRule& rule : rules.sets) {
    if (std::count(sets.begin(), sets.end(), rule.set) == 0)
      throw rules.invalid(rule.line,
                          fmt::format("there is no set {}; the nearest is {}", rule.set, nearestWord(rule.set, sets)));
  }
}

const SetRule* FieldRules::of(SetNumber set) const {
  const auto found = std::find_if(rules_.sets.begin(), rules_.sets.end(),
                                  [&](const SetRule& rule) { return rule.set == model_.set(set).name; });
  return found != rules_.sets.end() ? &*found : nullptr;
}

// A name may hold * and ? itself.
bool FieldRules::isItemPattern(const std::string& name) const {
  return hasWildcard(name) &&
         std::none_of(model_.items.begin(), model_.items.end(), [&](const Item& item) { return item.name == name; });
}

std::vector<SetNumber> FieldRules::setsMatching(const std::string& pattern, LineNumber line) const {
  std::vector<SetNumber> sets;
  for (const SetNumber set : model_.setNumbers()) {
    if (model_.set(set).name == pattern) return {set};
    if (pattern.empty() || matchesPattern(pattern, model_.set(set).name)) sets.push_back(set);
  }
  if (sets.empty())
    throw rules_.invalid(line, fmt::format("there is no set {}; the nearest is {}", pattern,
                                           nearestWord(pattern, namesOf(model_.sets))));
  return sets;
}

FieldNumber FieldRules::fieldNamed(const Set& set, const std::string& name, LineNumber line) const {
  std::vector<std::string> names;
  for (const ItemNumber item : set.fields) {
    if (model_.item(item).name == name) return numberAt<FieldNumber>(names.size());
    names.push_back(model_.item(item).name);
  }
  throw rules_.invalid(line,
                       fmt::format("{} has no item {}; the nearest is {}", set.name, name, nearestWord(name, names)));
}

void FieldRules::apply(const ItemRule& rule, Findings& findings) {
  const bool isPattern = isItemPattern(rule.item);
  if (isPattern && !rule.name.empty())
    throw rules_.invalid(rule.line, "a pattern cannot give a name; use [names] replace");
  std::vector<std::string> candidates;
  bool matched = false;
  for (const SetNumber number : setsMatching(rule.set, rule.line)) {
    const Set& set = model_.set(number);
    for (std::size_t i = 0; i < set.fields.size(); ++i) {
      const std::string& name = candidates.emplace_back(model_.item(set.fields[i]).name);
      if (isPattern ? !matchesPattern(rule.item, name) : rule.item != name) continue;
      matched = true;
      applyTo(number, numberAt<FieldNumber>(i), rule, findings);
    }
  }
  if (matched) return;
  throw rules_.invalid(rule.line,
                       fmt::format("{} has no item {}{}; the nearest is {}", rule.set.empty() ? model_.name : rule.set,
                                   isPattern ? "like " : "", rule.item, nearestWord(rule.item, candidates)));
}

void FieldRules::applyTo(SetNumber set, FieldNumber field, const ItemRule& rule, Findings& findings) {
  FieldRule& merged = fields_[indexOf(set)][indexOf(field)];
  const Item& item = model_.item(model_.set(set), field);
  const ValueRule value = overlaid(merged.value, rule.value);
  const Encoding encoding = encodingUnder(item.encoding(), value);
  if (isItemPattern(rule.item)) {
    if (const std::optional<std::string> reason = whyUnusable(encoding)) {
      findings.add({kRuleSkipped,
                    {.set = model_.set(set).name, .item = item.name},
                    fmt::format("line {} of {} does not suit its type {}: {}", rule.line, rules_.origin,
                                item.typeText(), *reason)});
      return;
    }
  } else if ((rule.value.charset || rule.value.clean) && rule.parts.empty() && encoding.storage != Storage::Text) {
    throw rules_.invalid(rule.line,
                         fmt::format("{} ({}) is not text, so it has no characters", item.name, item.typeText()));
  }
  merged.line = rule.line;
  merged.value = value;
  if (!rule.name.empty()) merged.name = rule.name;
  if (!rule.parts.empty()) merged.parts = rule.parts;
}

void FieldRules::shareKeyRules(SetNumber master) {
  std::vector<FieldRule*> members{&fields_[indexOf(master)][indexOf(model_.set(master).keyField)]};
  for (const SetNumber detail : model_.setNumbers()) {
    for (const Path& path : model_.set(detail).paths) {
      if (path.master == master) members.push_back(&fields_[indexOf(detail)][indexOf(path.searchField)]);
    }
  }
  FieldRule shared;
  // The master comes last, so that its rule wins.
  std::reverse(members.begin(), members.end());
  for (const FieldRule* member : members) {
    shared.value = overlaid(shared.value, member->value);
    if (!member->parts.empty()) shared.parts = member->parts;
    if (member->line != LineNumber{}) shared.line = member->line;
  }
  for (FieldRule* member : members) {
    member->value = overlaid(shared.value, member->value);
    // The two ends of a foreign key must read their bytes alike.
    member->value.charset = shared.value.charset;
    if (member->parts.empty()) member->parts = shared.parts;
    if (member->line == LineNumber{}) member->line = shared.line;
  }
}

Encoding FieldRules::converted(const Encoding& plain, const ValueRule& rule, LineNumber line,
                               std::string_view subject) const {
  Encoding encoding = encodingUnder(plain, overlaid(rules_.defaults, rule));
  if (const std::optional<std::string> reason = whyUnusable(encoding))
    throw rules_.invalid(line, fmt::format("this does not suit {}: {}", subject, *reason));
  return encoding;
}

}  // namespace tf
