#include "image/mapping/field_rules.h"

#include <fnmatch.h>

#include <algorithm>

#include "core/base/text.h"
#include "core/values/codec.h"

namespace tf {
namespace {

constexpr FindingKind kRuleSkipped{"rule-skipped", Severity::Warning};
// The most pairs of a rule and a field that it chooses. That allows a few rules for each field of the largest database.
constexpr std::size_t kMostChoices = 500'000;
constexpr std::size_t kMostPatterns = 1024;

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
  // A number cannot both have decimals and be a date, so a rule that gives one cancels the other from a more general
  // rule.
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

// Whether a more specific rule replaces all of the pattern's conversion. A rule that only changes the item's type to
// one that the pattern suits does not count, since its author most likely wants both to apply.
bool isOverridden(const ItemRule& pattern, const FieldRule& over, const Item& item) {
  const ValueRule& value = over.value;
  if (!over.parts.empty()) return true;
  if (pattern.value.storage && !value.storage && !value.dateFormat && !value.decimals) return false;
  const bool converts = value.decimals.value_or(0) > 0 || !value.dateFormat.value_or("").empty();
  const bool coversDate = pattern.value.dateFormat.value_or("").empty() || value.dateFormat;
  const bool coversDecimals = pattern.value.decimals.value_or(0) == 0 || value.decimals;
  if (converts || (coversDate && coversDecimals)) return true;
  return value.storage && whyUnusable(encodingUnder(item.encoding(), overlaid(pattern.value, value)));
}

void addOver(FieldRule& over, const ValueRule& value, const std::vector<PartRule>& parts) {
  over.value = overlaid(over.value, {value.storage, value.decimals, value.dateFormat});
  if (!parts.empty()) over.parts = {parts.front()};
}

}  // namespace

FieldRules::FieldRules(const Rules& rules, const Model& model, Findings& findings) : rules_(rules), model_(model) {
  for (const Set& set : model.sets) fields_.emplace_back(set.fields.size());
  std::size_t patterns = 0;
  for (const ItemRule& rule : rules.items) {
    if (isItemPattern(rule.item) && ++patterns > kMostPatterns)
      throw rules.invalid(rule.line, fmt::format("there are more than {} patterns", kMostPatterns));
  }
  // From the most general to the most specific: a pattern, a set's pattern, an item, a set's item.
  for (int rank = 0; rank < 4; ++rank) {
    for (const ItemRule& rule : rules.items) {
      if ((isItemPattern(rule.item) ? 0 : 2) + (rule.set.empty() ? 0 : 1) == rank) apply(rule);
    }
  }
  for (const SetNumber set : model.setNumbers()) {
    if (model.set(set).isMaster()) shareKeyRules(set);
  }
  reportSkips(findings);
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

// An item's own name may contain * or ?, and is then no pattern.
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

void FieldRules::apply(const ItemRule& rule) {
  const bool isPattern = isItemPattern(rule.item);
  if (isPattern && !rule.name.empty())
    throw rules_.invalid(rule.line, "a pattern cannot give a name; use [names] replace");
  fieldsUnder_[&rule] = {};
  std::vector<bool> isChosen;
  for (const Item& item : model_.items)
    isChosen.push_back(isPattern ? matchesPattern(rule.item, item.name) : rule.item == item.name);
  const std::vector<SetNumber> sets = setsMatching(rule.set, rule.line);
  const std::size_t before = choices_;
  for (const SetNumber number : sets) {
    const Set& set = model_.set(number);
    for (std::size_t i = 0; i < set.fields.size(); ++i) {
      if (!isChosen[indexOf(set.fields[i])]) continue;
      choices_ += 1 + rule.parts.size();
      if (choices_ > kMostChoices)
        throw rules_.invalid(rule.line, fmt::format("the rules choose fields more than {} times in all", kMostChoices));
      applyTo({number, numberAt<FieldNumber>(i)}, rule, isPattern);
    }
  }
  if (choices_ > before) return;
  std::vector<std::string> candidates;
  for (const SetNumber number : sets) {
    for (const ItemNumber item : model_.set(number).fields) candidates.push_back(model_.item(item).name);
  }
  throw rules_.invalid(rule.line,
                       fmt::format("{} has no item {}{}; the nearest is {}", rule.set.empty() ? model_.name : rule.set,
                                   isPattern ? "like " : "", rule.item, nearestWord(rule.item, candidates)));
}

void FieldRules::applyTo(const FieldOfSet& where, const ItemRule& rule, bool isPattern) {
  const auto [set, field] = where;
  FieldRule& merged = fields_[indexOf(set)][indexOf(field)];
  const Item& item = model_.item(model_.set(set), field);
  const ValueRule value = overlaid(merged.value, rule.value);
  const Encoding encoding = encodingUnder(item.encoding(), value);
  if (isPattern) {
    if (std::optional<std::string> reason = whyUnusable(encoding))
      return skips_[where].push_back({&rule, std::move(*reason)});
  } else if ((rule.value.charset || rule.value.clean) && rule.parts.empty() && encoding.storage != Storage::Text) {
    throw rules_.invalid(rule.line,
                         fmt::format("{} ({}) is not text, so it has no characters", item.name, item.typeText()));
  }
  fieldsUnder_[&rule].push_back(where);
  if (const auto found = skips_.find(where); found != skips_.end()) {
    for (Skip& skip : found->second) addOver(skip.over, rule.value, rule.parts);
  }
  merged.line = rule.line;
  merged.value = value;
  if (!rule.name.empty()) merged.name = rule.name;
  if (!rule.parts.empty()) merged.parts = rule.parts;
}

void FieldRules::reportSkips(Findings& findings) const {
  for (const auto& [where, skips] : skips_) {
    const Set& set = model_.set(where.first);
    const Item& item = model_.item(set, where.second);
    for (const Skip& skip : skips) {
      if (isOverridden(*skip.pattern, skip.over, item)) continue;
      findings.add(
          {kRuleSkipped,
           {.set = set.name, .item = item.name},
           fmt::format("line {} of {} does not suit its type {}: {}{}", skip.pattern->line, rules_.origin,
                       item.typeText(), skip.reason,
                       skip.over.value.storage ? "; repeat it in the rule that gives the item another type" : "")});
    }
  }
}

void FieldRules::shareKeyRules(SetNumber master) {
  std::vector<FieldOfSet> places{{master, model_.set(master).keyField}};
  for (const SetNumber detail : model_.setNumbers()) {
    for (const Path& path : model_.set(detail).paths) {
      if (path.master == master) places.emplace_back(detail, path.searchField);
    }
  }
  std::vector<FieldRule*> members;
  for (const auto& [set, field] : places) members.push_back(&fields_[indexOf(set)][indexOf(field)]);
  FieldRule shared;
  // The master comes last, so that its rule wins.
  std::reverse(members.begin(), members.end());
  for (const FieldRule* member : members) {
    shared.value = overlaid(shared.value, member->value);
    if (!member->parts.empty()) shared.parts = member->parts;
    if (member->line != LineNumber{}) shared.line = member->line;
  }
  // What one member's rule says of the key overrides a pattern that another member skipped.
  for (const FieldOfSet& place : places) {
    const FieldRule& own = of(place.first, place.second);
    if (own.value == shared.value && own.parts.empty() == shared.parts.empty()) continue;
    for (Skip& skip : skips_[place]) addOver(skip.over, shared.value, shared.parts);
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
