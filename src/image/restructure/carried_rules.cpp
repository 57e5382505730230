#include "image/restructure/carried_rules.h"

#include <fnmatch.h>

#include <algorithm>

namespace tf {
namespace {

bool fitsPattern(const std::string& pattern, const std::string& name) {
  return pattern == name || ::fnmatch(pattern.c_str(), name.c_str(), 0) == 0;
}

bool choosesField(const ItemRule& rule, const std::string& set, const std::string& item) {
  return (rule.set.empty() || fitsPattern(rule.set, set)) && fitsPattern(rule.item, item);
}

bool choosesAnyField(const ItemRule& rule, const Model& model) {
  return std::ranges::any_of(model.sets, [&](const Set& set) {
    return std::ranges::any_of(set.fields,
                               [&](ItemNumber item) { return choosesField(rule, set.name, model.item(item).name); });
  });
}

// The catalog keeps the rules' text as it was written, so it may name items and sets that an earlier change dropped.
Rules storedRulesFor(const Model& model, const std::string& text) {
  Rules rules = parseRules(text, "the stored rules (--rules replaces them)");
  std::erase_if(rules.items, [&](const ItemRule& rule) { return !choosesAnyField(rule, model); });
  std::erase_if(rules.sets,
                [&](const SetRule& rule) { return std::ranges::count(model.sets, rule.set, &Set::name) == 0; });
  return rules;
}

// A rule chooses its items by name, so after a rename it would silently stop applying.
void requireRulesFollowNames(const ModelMatch& match, const Rules& rules) {
  for (const SetNumber number : match.after().setNumbers()) {
    const Set& set = match.after().set(number);
    const Set* old = match.formerSet(number);
    if (old == nullptr) continue;
    for (const SetRule& rule : rules.sets) {
      if (rule.set == old->name && rule.set != set.name)
        throw rules.invalid(rule.line, fmt::format("{} is now {}", old->name, set.name));
    }
    for (std::size_t i = 0; i < set.fields.size(); ++i) {
      const std::optional<FieldNumber> field = match.oldField(number, numberAt<FieldNumber>(i));
      if (!field) continue;
      const std::string& was = match.before().item(*old, *field).name;
      const std::string& is = match.after().item(set.fields[i]).name;
      const auto lost = std::ranges::find_if(rules.items, [&](const ItemRule& rule) {
        return choosesField(rule, old->name, was) && !choosesField(rule, set.name, is);
      });
      if (lost != rules.items.end())
        throw rules.invalid(lost->line, fmt::format("{}.{} is now {}.{}", old->name, was, set.name, is));
    }
  }
}

std::vector<std::string> namesGivenBy(const Rules& rules) {
  std::vector<std::string> names{rules.naming.controlPrefix, rules.naming.sequenceColumn};
  for (const auto& [from, to] : rules.naming.replacements) names.insert(names.end(), {from, to});
  for (const ItemRule& rule : rules.items) {
    if (!rule.name.empty() || !rule.parts.empty()) names.insert(names.end(), {rule.set, rule.item, rule.name});
    for (const PartRule& part : rule.parts) names.push_back(part.name);
  }
  for (const SetRule& rule : rules.sets) {
    const std::string view = rule.notes ? rule.notes->view : "";
    if (!rule.name.empty() || !view.empty()) names.insert(names.end(), {rule.set, rule.name, view});
  }
  return names;
}

ItemForm formUnder(const FieldRules& rules, const Model& model, SetNumber set, FieldNumber field) {
  ValueRule value = rules.of(set, field).value;
  if (!value.pivot) value.pivot = rules.file().defaults.pivot;
  return ItemForm(model.item(model.set(set), field), value);
}

}  // namespace

CarriedRules::CarriedRules(const ModelMatch& match, const std::string& stored, const std::optional<Rules>& replacement)
    : match_(match),
      before_(storedRulesFor(match.before(), stored)),
      after_(replacement && replacement->text != stored ? *replacement : storedRulesFor(match.after(), stored)),
      oldFields_(before_, match.before(), ignored_),
      newFields_(after_, match.after(), ignored_) {
  if (!areReplaced()) requireRulesFollowNames(match, before_);
}

bool CarriedRules::changeNames() const { return areReplaced() && namesGivenBy(before_) != namesGivenBy(after_); }

ItemForm CarriedRules::oldForm(SetNumber set, FieldNumber field) const {
  return formUnder(oldFields_, match_.before(), set, field);
}

ItemForm CarriedRules::newForm(SetNumber set, FieldNumber field) const {
  return formUnder(newFields_, match_.after(), set, field);
}

}  // namespace tf
