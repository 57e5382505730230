#include "image/mapping/plan_draft.h"

#include <algorithm>
#include <set>

#include "core/base/text.h"
#include "core/plan/drafting.h"
#include "image/mapping/field_rules.h"

namespace tf {
namespace {

constexpr FindingKind kFolded{"folded-items", Severity::Warning};
constexpr FindingKind kLongRows{"long-rows", Severity::Warning};
constexpr FindingKind kNameChanged{"rule-name-changed", Severity::Warning};

// Far past any engine's limits. Rules that go beyond these could take any time or memory.
constexpr std::size_t kMostColumnsDrafted = 16384;
constexpr std::size_t kLongestReplacedName = 4096;

TableKind tableKindOf(SetKind kind) {
  if (kind == SetKind::Detail) return TableKind::Child;
  return kind == SetKind::Manual ? TableKind::Parent : TableKind::AutomaticParent;
}

// A number with decimals that the engine has no exact type for, but that a double tells from every other.
bool isShortDecimalText(const SqlType& type) {
  return type.kind == SqlKind::DecimalText && type.scale > 0 && type.length <= kMaxRealDigits;
}

// The view that a set's notes rule asks for, not yet named. Throws an input error if the rule does not suit the set.
LinesView linesViewFor(const NotesRule& notes, const Model& model, const Set& set, const Table& table,
                       const FieldRules& rules) {
  const auto columnOf = [&](FieldNumber field) {
    std::vector<ColumnIndex> columns = table.columnsWith(ColumnRole::Data);
    std::erase_if(columns, [&](ColumnIndex i) { return raw(table.columns[i].stored.field) != raw(field); });
    if (columns.size() != 1)
      throw rules.file().invalid(
          notes.line, fmt::format("{} has several columns, so notes cannot use it", model.item(set, field).name));
    return columns[0];
  };
  const auto columnNamed = [&](const std::string& item) { return columnOf(rules.fieldNamed(set, item, notes.line)); };

  LinesView view{.text = columnNamed(notes.text), .separator = notes.separator};
  if (table.columns[view.text].type.kind != SqlKind::Text)
    throw rules.file().invalid(notes.line, fmt::format("{} is not text", notes.text));
  for (const std::string& item : notes.key) view.key.push_back(columnNamed(item));
  for (const std::string& item : notes.order) view.order.push_back(columnNamed(item));
  if (view.key.empty()) {
    if (set.paths.empty())
      throw rules.file().invalid(notes.line, fmt::format("{} has no path, so notes needs key", set.name));
    view.key.push_back(table.links[indexOf(set.primaryPath.value_or(PathNumber{1}))].column);
  }
  std::set<ColumnIndex> shown{view.text};
  for (const ColumnIndex key : view.key) {
    if (!shown.insert(key).second)
      throw rules.file().invalid(notes.line, fmt::format("notes would show {} twice", table.columns[key].name));
  }
  // A row that SQL adds goes last on its chain, so the sort item comes ahead of the place.
  for (std::size_t i = 0; i < set.paths.size(); ++i) {
    const Link& link = table.links[i];
    const std::optional<FieldNumber>& sort = set.paths[i].sortField;
    if (link.column != view.key[0]) continue;
    if (sort && notes.order.empty()) view.order.push_back(columnOf(*sort));
    if (link.placeColumn) view.order.push_back(*link.placeColumn);
  }
  view.order.push_back(table.sequenceColumn());
  return view;
}

class Drafter {
 public:
  Drafter(const Model& model, const PlanOptions& options, const EngineLimits& limits, Findings& findings)
      : model_(model),
        options_(options),
        limits_(limits),
        findings_(findings),
        nameRules_(limits, options.reservedWords),
        rules_(options.rules, model, findings) {}

  [[nodiscard]] Plan draft() const {
    Plan plan{options_.database.text(), schemaNameFor(options_.database, limits_), options_.recordNumbers};
    plan.rulesText = options_.rules.text;
    plan.format = format();
    NameScope objects = objectNamesOfDraft(nameRules_, limits_, plan.format);
    // Tables are named first, so that an index never takes a name that a set wants.
    for (const SetNumber set : model_.setNumbers()) {
      Table& table = plan.tables.emplace_back(fittingTable(set));
      const SetRule* rule = rules_.of(set);
      table.name = rule == nullptr || rule->name.empty() ? objects.claim(table.sourceName)
                                                         : claimGiven(objects, rule->name, table, findings_);
    }
    for (Table& table : plan.tables) {
      addKeysAndNames(table, objects, limits_, plan.format);
      addLinesView(table, objects);
    }
    reportIdleRules(rules_, model_, plan, findings_);
    return plan;
  }

 private:
  [[nodiscard]] CatalogFormat format() const { return limits_.keepsChains ? options_.format : CatalogFormat::First; }

  [[nodiscard]] bool isSecondEdition() const { return options_.rules.edition >= Edition::Second; }

  static std::string claimGiven(NameScope& names, const std::string& wanted, const Table& table, Findings& findings) {
    std::string name = names.claim(wanted);
    const auto isKept = [](char given, char made) { return !isLetterOrDigit(given) || given == made; };
    if (!std::ranges::equal(upperCase(wanted), upperCase(name), isKept)) {
      findings.add({kNameChanged,
                    {table.sourceName},
                    fmt::format("the name {} is reserved, taken or too long, so it becomes {}", wanted, name)});
    }
    return name;
  }

  [[nodiscard]] Table fittingTable(SetNumber set) const {
    Findings ofTrial;
    const Table split = layOut(set, Compounds::Split, ofTrial);
    const bool foldingHelps = !holdsEveryRow(split) && holdsEveryRow(layOut(set, Compounds::Folded, ofTrial));
    Table table = fits(split) && !foldingHelps ? layOut(set, Compounds::Split, findings_) : foldedTable(set, split);
    if (!holdsEveryRow(table)) {
      findings_.add({kLongRows,
                     {table.sourceName},
                     "it has so many columns that an entry full of long values would not fit a row of this engine; "
                     "otdrv -t20 stops at any such entry"});
    }
    return table;
  }

  [[nodiscard]] bool holdsEveryRow(const Table& table) const {
    return limits_.holdsEveryRow == nullptr || limits_.holdsEveryRow(table);
  }

  [[nodiscard]] bool convertsCompoundItem(SetNumber number) const {
    const Set& set = model_.set(number);
    for (std::size_t i = 0; i < set.fields.size(); ++i) {
      const ValueRule& value = rules_.of(number, numberAt<FieldNumber>(i)).value;
      const bool converts = value.storage || value.decimals.value_or(0) > 0 || !value.dateFormat.value_or("").empty();
      if (converts && model_.item(set.fields[i]).count > 1) return true;
    }
    return false;
  }

  [[nodiscard]] Table foldedTable(SetNumber set, const Table& split) const {
    Table folded = layOut(set, Compounds::Folded, findings_);
    if (!fits(folded)) {
      throw outputError("{} has {} fields, which is too wide for a table of this engine", folded.sourceName,
                        model_.set(set).fields.size());
    }
    findings_.add({kFolded,
                   {folded.sourceName},
                   fmt::format("its {} columns are too wide for this engine, so each compound item is one column{}",
                               split.columns.size(), convertsCompoundItem(set) ? ", with no conversion" : "")});
    return folded;
  }

  [[nodiscard]] bool fits(const Table& table) const {
    std::size_t bytes = 0;
    for (const Column& column : table.columns) {
      if (limits_.rowBytesAfter != nullptr) bytes = limits_.rowBytesAfter(bytes, column.type);
    }
    return table.columns.size() <= limits_.maxColumns && bytes <= limits_.maxRowBytes;
  }

  [[nodiscard]] Table layOut(SetNumber number, Compounds compounds, Findings& findings) const {
    const Set& set = model_.set(number);
    Table table{.kind = tableKindOf(set.kind), .id = tableOf(number), .sourceName = set.name};
    table.recordBytes = model_.entryBytes(set);
    for (const Path& path : set.paths) {
      Link& link = table.links.emplace_back(Link{.parent = tableOf(path.master)});
      if (path.sortField && options_.chainPlaces && format() != CatalogFormat::First)
        link.sortField = FieldId{raw(*path.sortField)};
    }

    NameScope names(nameRules_, NameKind::Column);
    const bool controlFirst = options_.rules.naming.controlFirst;
    if (controlFirst) addControlColumns(table, names, findings);
    for (std::size_t i = 0; i < set.fields.size(); ++i)
      addField(table, numberAt<FieldNumber>(i), compounds, names, findings);
    if (!controlFirst) addControlColumns(table, names, findings);
    return table;
  }

  void addControlColumns(Table& table, NameScope& names, Findings& findings) const {
    const NamingRules& naming = options_.rules.naming;
    for (std::size_t i = 0; options_.chainPlaces && i < table.links.size(); ++i) {
      table.links[i].placeColumn = table.columns.size();
      table.columns.push_back(
          {claimGiven(names, fmt::format("{}_PATH_{:02}", naming.controlPrefix, i + 1), table, findings),
           {SqlKind::BigInt, 10},
           ColumnRole::Place});
    }
    const std::string sequence =
        naming.sequenceColumn.empty() ? naming.controlPrefix + "_SEQ_NO" : naming.sequenceColumn;
    table.columns.push_back(
        {claimGiven(names, sequence, table, findings), {SqlKind::BigInt, 20}, ColumnRole::Sequence});
  }

  void addField(Table& table, FieldNumber field, Compounds compounds, NameScope& names, Findings& findings) const {
    const Set& set = model_.set(setOf(table));
    if (set.isMaster() && field == set.keyField) table.keyColumn = table.columns.size();
    for (std::size_t i = 0; i < set.paths.size(); ++i) {
      if (set.paths[i].searchField == field) table.links[i].column = table.columns.size();
    }
    for (FieldColumn& column : columnsOfField(model_, setOf(table), field, compounds, rules_)) {
      if (table.columns.size() == kMostColumnsDrafted)
        throw inputError("{} gives {} more than {} columns", options_.rules.origin, set.name, kMostColumnsDrafted);
      Encoding& encoding = column.stored.encoding;
      if (encoding.storage == Storage::Text && encoding.bytes() > limits_.maxTextLength)
        encoding = {Storage::Binary, encoding.nibbles};
      encoding.allowsSpecialReals = encoding.storage != Storage::IeeeReal || limits_.holdsSpecialReals;
      encoding.conversion.isReal = isSecondEdition() && isShortDecimalText(sqlTypeFor(encoding, limits_));
      table.columns.push_back(
          {column.nameIsGiven ? claimGiven(names, column.name, table, findings) : names.claim(replaced(column.name)),
           sqlTypeFor(encoding, limits_), column.role, column.role == ColumnRole::Derived, column.stored,
           column.staysBesideKey});
      table.columns.back().isGuarded = isSecondEdition() && column.role == ColumnRole::Data;
    }
  }

  [[nodiscard]] std::string replaced(std::string name) const {
    for (const auto& [from, to] : options_.rules.naming.replacements) {
      name = replaceAll(name, from, to);
      if (name.size() > kLongestReplacedName)
        throw inputError("{}: replace makes a name longer than {} bytes", options_.rules.origin, kLongestReplacedName);
    }
    return name;
  }

  void addLinesView(Table& table, NameScope& objects) const {
    const SetRule* rule = rules_.of(setOf(table));
    if (rule == nullptr || !rule->notes) return;
    const NotesRule& notes = *rule->notes;
    LinesView& view = table.linesView.emplace(linesViewFor(notes, model_, model_.set(setOf(table)), table, rules_));
    view.name =
        notes.view.empty() ? objects.claim(table.name + "_TEXT") : claimGiven(objects, notes.view, table, findings_);
  }

  const Model& model_;
  const PlanOptions& options_;
  const EngineLimits& limits_;
  Findings& findings_;
  NameRules nameRules_;
  FieldRules rules_;
};

}  // namespace

Plan draftPlan(const Model& model, const PlanOptions& options, const EngineLimits& limits, Findings& findings) {
  return Drafter(model, options, limits, findings).draft();
}

}  // namespace tf
