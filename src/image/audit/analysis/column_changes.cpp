// Where a plan departs from the source's own names and from its items' natural types.
#include <algorithm>

#include "core/base/text.h"
#include "core/plan/names.h"
#include "image/audit/analysis/reports.h"
#include "image/mapping/plan_draft.h"

namespace tf::analysis {
namespace {

std::map<FieldNumber, std::vector<std::string>> columnNamesByField(const Table& table) {
  std::map<FieldNumber, std::vector<std::string>> names;
  for (const ColumnIndex i : table.columnsWith(ColumnRole::Data))
    names[fieldOf(table.columns[i])].push_back(table.columns[i].name);
  return names;
}

RenameCause causeOfRename(const NameRules& rules, std::string wanted, const std::string& given, NameKind kind) {
  const std::string legal = rules.legalName(wanted, kind);
  std::replace_if(
      wanted.begin(), wanted.end(), [](char c) { return !isLetterOrDigit(c); }, '_');
  if (given == upperCase(wanted)) return RenameCause::Punctuation;
  if (given == legal) return RenameCause::Reserved;
  return given == rules.shortened(legal) ? RenameCause::TooLong : RenameCause::Clash;
}

RenameCause causeForField(const NameRules& rules, const Item& item, const std::vector<std::string>& names) {
  if (names.size() == 1) return causeOfRename(rules, item.name, names[0], NameKind::Column);
  RenameCause cause = RenameCause::SubItems;
  for (std::size_t i = 0; i < names.size(); ++i)
    cause =
        std::min(cause, causeOfRename(rules, fmt::format("{}_{:03}", item.name, i + 1), names[i], NameKind::Column));
  return cause;
}

std::optional<FallbackCause> causeOfFallback(const Item& item, const Table& draft, const Column& fitted) {
  // A key that a rule converts has the encoding that was drafted beside it.
  const auto isItsDraft = [&](const Column& column) {
    return column.stored.field == fitted.stored.field && column.stored.encoding == fitted.stored.encoding;
  };
  if (std::ranges::none_of(draft.columns, isItsDraft)) return FallbackCause::Key;
  if (item.count > 1 && fitted.stored.encoding.bytes() == item.bytes()) return FallbackCause::Folded;
  if (fitted.type.kind == SqlKind::Binary) return FallbackCause::NoSuchType;
  if (fitted.type.kind == SqlKind::DecimalText) return FallbackCause::LongNumber;
  return std::nullopt;
}

}  // namespace

std::vector<Rename> findRenames(const Model& model, const Plan& plan, const EngineLimits& limits) {
  const NameRules rules(limits, {});
  std::vector<Rename> renames;
  Findings unheard;
  const Plan plain = plan.rulesText.empty()
                         ? plan
                         : draftPlan(model, {.database = DatabaseName::parse(plan.database)}, limits, unheard);
  for (const Table& table : plan.tables) {
    const Set& set = model.set(setOf(table));
    const Table& unruled = *plain.find(table.id);
    auto unruledNames = columnNamesByField(unruled);
    if (table.name != set.name) {
      renames.push_back({setOf(table),
                         std::nullopt,
                         {table.name},
                         table.name != unruled.name ? RenameCause::Rule
                                                    : causeOfRename(rules, set.name, table.name, NameKind::Object)});
    }
    for (const auto& [field, names] : columnNamesByField(table)) {
      const Item& item = model.item(set, field);
      if (names[0] == item.name && names.size() == 1) continue;
      renames.push_back({setOf(table), field, names,
                         names != unruledNames[field] ? RenameCause::Rule : causeForField(rules, item, names)});
    }
  }
  std::stable_sort(renames.begin(), renames.end(), [](const Rename& a, const Rename& b) { return a.cause < b.cause; });
  return renames;
}

std::vector<Fallback> findFallbacks(const Model& model, const Plan& draft, const Plan& fitted, const Dialect& dialect) {
  std::vector<Fallback> fallbacks;
  for (std::size_t t = 0; t < fitted.tables.size(); ++t) {
    const Table& table = fitted.tables[t];
    for (const ColumnIndex i : table.columnsWith(ColumnRole::Data)) {
      const Column& column = table.columns[i];
      const Item& item = model.item(model.set(setOf(table)), fieldOf(column));
      if (const auto cause = causeOfFallback(item, draft.tables[t], column))
        fallbacks.push_back({setOf(table), fieldOf(column), column.name, dialect.typeName(column.type), *cause});
    }
  }
  return fallbacks;
}

}  // namespace tf::analysis
