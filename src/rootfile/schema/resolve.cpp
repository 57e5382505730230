#include "rootfile/schema/resolve.h"

#include <algorithm>
#include <set>

#include "core/base/database_name.h"
#include "core/base/text.h"
#include "rootfile/model/model_check.h"

namespace tf::schema {
namespace {

constexpr FindingKind kUnusedItem{"schema-unused-item", Severity::Note};
constexpr FindingKind kUnknownLanguage{"schema-unknown-language", Severity::Warning};

constexpr std::size_t kMaxDatabaseNameLength = 6;
constexpr std::size_t kMaxItemHalfwords = 2047;

enum RootVersion : std::uint8_t { Base = 2, Jumbo, Indexed, RaisedLimits, LargeSet };

void checkDatabaseName(const Word& name, Diagnostics& diagnostics) {
  const std::string cause = fmt::format("the database's name {} must be 1 to 6 letters and digits", name.value);
  if (!name.value.empty() && !isMpeNamePart(name.value)) diagnostics.error(name.where, cause);
  if (name.value.size() > kMaxDatabaseNameLength) diagnostics.brokenRule(name.where, cause);
}

void resolveLanguage(const Word& language, Model& model, Diagnostics& diagnostics) {
  const bool isNumber = isDigit(language.value.front());
  const std::size_t id = isNumber
                             ? std::stoul(language.value)
                             : std::find(kLanguages.begin(), kLanguages.end(), language.value) - kLanguages.begin();
  const bool isKnown = id < kLanguages.size();
  if (isKnown || isNumber) model.languageId = static_cast<std::uint16_t>(id);
  model.language = isNumber ? "" : language.value;
  if (isKnown) {
    model.language = kLanguages.at(id);
    return;
  }
  diagnostics.remark(
      kUnknownLanguage, language.where,
      fmt::format("the language {} is unknown, so only its {} is kept", language.value, isNumber ? "number" : "name"));
}

void checkItemSize(const ItemSyntax& syntax, const Controls& controls, Diagnostics& diagnostics) {
  const Item& item = syntax.item;
  const auto about = [&](std::string_view fault) {
    return fmt::format("{} is {}, {}", item.name, item.typeText(), fault);
  };
  if (item.count * item.subItemNibbles() % 4 != 0) {
    diagnostics.error(syntax.typeWhere,
                      about(fmt::format("which does not fill whole halfwords; count times length must be {}",
                                        item.type == ItemType::P ? "a multiple of 4" : "even")));
  } else if (item.type == ItemType::P && item.length % 2 != 0 && !controls.oddPacked) {
    diagnostics.brokenRule(syntax.typeWhere, about("and an odd P length needs $CONTROL ODDPALLOWED"));
  } else if (item.bytes() > kMaxItemHalfwords * kHalfword) {
    diagnostics.brokenRule(syntax.typeWhere, about(fmt::format("which is over {} halfwords", kMaxItemHalfwords)));
  }
}

bool hasCountsInLimits(const SchemaSyntax& schema, Diagnostics& diagnostics) {
  if (schema.items.size() > kMaxItems) {
    diagnostics.error(schema.items[kMaxItems].where,
                      fmt::format("there are {} items, and the limit is {}", schema.items.size(), kMaxItems));
  }
  if (schema.sets.size() > kMaxSets) {
    diagnostics.error(schema.sets[kMaxSets].name.where,
                      fmt::format("there are {} sets, and the limit is {}", schema.sets.size(), kMaxSets));
  }
  if (diagnostics.errorCount() == 0 && (schema.items.empty() || schema.sets.empty())) {
    diagnostics.error(schema.name.where, "a database needs at least one item and one set");
  }
  return schema.items.size() <= kMaxItems && schema.sets.size() <= kMaxSets;
}

void noteUnusedItems(const SchemaSyntax& schema, const Model& model, Diagnostics& diagnostics) {
  std::set<ItemNumber> used;
  for (const Set& set : model.sets) used.insert(set.fields.begin(), set.fields.end());
  for (std::size_t i = 0; i < schema.items.size(); ++i) {
    if (used.contains(numberAt<ItemNumber>(i))) continue;
    diagnostics.remark(kUnusedItem, schema.items[i].where, fmt::format("no set uses the item {}", model.items[i].name));
  }
}

std::uint8_t versionOf(const SchemaSyntax& schema, const Statements& statements, const Model& model) {
  if (statements.controls.rbegin()->second.largeSet) return LargeSet;
  const bool indexed =
      std::any_of(schema.sets.begin(), schema.sets.end(), [](const SetSyntax& set) { return set.isIndexed; });
  return std::max<std::uint8_t>(versionForSize(model), indexed ? Indexed : Base);
}

}  // namespace

std::uint8_t versionForSize(const Model& model) {
  constexpr std::size_t kOldMaxItems = 1023;
  constexpr std::size_t kOldMaxSets = 199;
  constexpr std::size_t kOldMaxMasterPaths = 16;
  std::uint8_t version = Base;
  for (const Set& set : model.sets) {
    if (set.chainHeads > kOldMaxMasterPaths) return RaisedLimits;
    if (needsJumbo(model, set)) version = Jumbo;
  }
  if (model.items.size() > kOldMaxItems || model.sets.size() > kOldMaxSets) return RaisedLimits;
  return version;
}

Model resolveSchema(const SchemaSyntax& schema, const Statements& statements, Diagnostics& diagnostics) {
  const Annotations& annotations = statements.annotations;
  Model model{.name = schema.name.value, .hasSecurity = !annotations.noSecurity};
  checkDatabaseName(schema.name, diagnostics);
  if (schema.language) resolveLanguage(*schema.language, model, diagnostics);
  model.languageId = annotations.languageId.value_or(model.languageId);
  for (const auto& [user, password] : schema.passwords) model.passwords[user] = password.value;
  if (!hasCountsInLimits(schema, diagnostics)) return model;
  for (const ItemSyntax& syntax : schema.items) {
    if (syntax.isWhole) checkItemSize(syntax, statements.controlsAt(syntax.where.line), diagnostics);
    model.items.push_back(syntax.item);
  }
  resolveSets(schema, statements, model, diagnostics);
  if (diagnostics.errorCount() > 0) return model;
  noteUnusedItems(schema, model, diagnostics);
  model.rootVersion = annotations.rootVersion.value_or(versionOf(schema, statements, model));
  return model;
}

}  // namespace tf::schema
