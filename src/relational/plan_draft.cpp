#include "relational/plan_draft.h"

#include <algorithm>

#include "base/text.h"
#include "relational/catalog_tables.h"
#include "relational/names.h"

namespace tf {
namespace {

constexpr FindingKind kFolded{"folded-items", Severity::Warning};

enum class Compounds : std::uint8_t { Split, Folded };

TableKind tableKindOf(SetKind kind) {
  if (kind == SetKind::Detail) return TableKind::Child;
  return kind == SetKind::Manual ? TableKind::Parent : TableKind::AutomaticParent;
}

class Drafter {
 public:
  Drafter(const Model& model, const PlanOptions& options, const EngineLimits& limits)
      : model_(model), options_(options), limits_(limits), rules_(limits, options.reservedWords) {}

  Plan draft(Findings& findings) const {
    Plan plan{options_.database.text(), schemaNameFor(options_.database, limits_), options_.recordNumbers};
    NameScope objects(rules_, NameKind::Object);
    for (const std::string& name : ownObjectNames(plan)) objects.exclude(name);
    for (const Table& table : catalogTables()) {
      if (!limits_.hasSchemas) objects.exclude(table.name);
    }
    // Tables are named first, so that an index never takes a name that a set wants.
    for (const SetNumber set : model_.setNumbers()) {
      plan.tables.push_back(fittingTable(set, findings));
      plan.tables.back().name = objects.claim(model_.set(set).name);
    }
    for (Table& table : plan.tables) addKeysAndNames(table, objects);
    return plan;
  }

 private:
  Table fittingTable(SetNumber set, Findings& findings) const {
    Table split = layOut(set, Compounds::Split);
    if (fits(split)) return split;
    Table folded = layOut(set, Compounds::Folded);
    if (!fits(folded)) {
      throw outputError("{} has {} fields, which is too wide for a table of this engine", folded.sourceName,
                        model_.set(set).fields.size());
    }
    findings.add({kFolded,
                  {folded.sourceName},
                  fmt::format("its {} columns are too wide for this engine, so each compound item is one column",
                              split.columns.size())});
    return folded;
  }

  [[nodiscard]] bool fits(const Table& table) const {
    std::size_t bytes = 0;
    for (const Column& column : table.columns) {
      if (limits_.rowBytesAfter != nullptr) bytes = limits_.rowBytesAfter(bytes, column.type);
    }
    return table.columns.size() <= limits_.maxColumns && bytes <= limits_.maxRowBytes;
  }

  [[nodiscard]] Table layOut(SetNumber number, Compounds compounds) const {
    const Set& set = model_.set(number);
    Table table{.kind = tableKindOf(set.kind), .id = tableOf(number), .sourceName = set.name};
    table.recordBytes = model_.entryBytes(set);
    for (const Path& path : set.paths) table.links.push_back({.parent = tableOf(path.master)});

    NameScope names(rules_, NameKind::Column);
    for (std::size_t i = 0; i < set.fields.size(); ++i) addField(table, numberAt<FieldNumber>(i), compounds, names);
    for (std::size_t i = 0; options_.chainPlaces && i < table.links.size(); ++i) {
      table.links[i].placeColumn = table.columns.size();
      table.columns.push_back({fmt::format("IMAXSOFT13_PATH_{:02}", i + 1), {SqlKind::BigInt, 10}, ColumnRole::Place});
    }
    table.columns.push_back({"IMAXSOFT13_SEQ_NO", {SqlKind::BigInt, 20}, ColumnRole::Sequence});
    return table;
  }

  void addField(Table& table, FieldNumber field, Compounds compounds, NameScope& names) const {
    const Set& set = model_.set(setOf(table));
    const Item& item = model_.item(set, field);
    const auto addColumn = [&](const std::string& name, Encoding encoding, std::size_t subItem) {
      if (encoding.storage == Storage::Text && encoding.bytes() > limits_.maxTextLength)
        encoding.storage = Storage::Binary;
      encoding.allowsSpecialReals = encoding.storage != Storage::IeeeReal || limits_.holdsSpecialReals;
      const std::size_t firstNibble = 2 * model_.extent(set, field).offset + subItem * encoding.nibbles;
      table.columns.push_back({names.claim(name), sqlTypeFor(encoding, limits_), ColumnRole::Data, false,
                               StoredForm{FieldId{raw(field)}, firstNibble, encoding}});
    };
    const auto path = std::find_if(set.paths.begin(), set.paths.end(),
                                   [field](const Path& candidate) { return candidate.searchField == field; });
    if (path != set.paths.end()) {
      // A foreign key needs the master's type, even where the detail declares another of the same length.
      const Set& master = model_.set(path->master);
      table.links[path - set.paths.begin()].column = table.columns.size();
      addColumn(item.name, model_.item(master, master.keyField).wholeEncoding(), 0);
    } else if (set.isMaster() && field == set.keyField) {
      table.keyColumn = table.columns.size();
      addColumn(item.name, item.wholeEncoding(), 0);
    } else if (item.count == 1 || compounds == Compounds::Folded) {
      addColumn(item.name, item.wholeEncoding(), 0);
    } else {
      for (std::size_t i = 0; i < item.count; ++i)
        addColumn(fmt::format("{}_{:03}", item.name, i + 1), item.encoding(), i);
    }
  }

  void addKeysAndNames(Table& table, NameScope& objects) const {
    const auto addIndex = [&](std::vector<ColumnIndex> columns, bool primary) {
      table.indexes.push_back(
          {objects.claim(fmt::format("I{:02}_{}", table.indexes.size() + 1, table.name)), std::move(columns), primary});
    };
    if (table.keyColumn) addIndex({*table.keyColumn}, true);
    for (Link& link : table.links) {
      addIndex({link.column, link.placeColumn.value_or(table.sequenceColumn())}, false);
      link.foreignKey = objects.claim(fmt::format("F{:02}_{}", table.indexes.size(), table.name));
    }
    if (!limits_.sequenceIsRowId) addIndex({table.sequenceColumn()}, !table.keyColumn);
    table.sequenceName = objects.claim("S01_" + table.name);
    for (std::size_t i = 0; i < table.triggerNames.size(); ++i) {
      table.triggerNames.at(i) = objects.claim(fmt::format("{}_{}", kTriggerPrefixes.words.at(i), table.name));
    }
  }

  const Model& model_;
  const PlanOptions& options_;
  const EngineLimits& limits_;
  NameRules rules_;
};

}  // namespace

Plan draftPlan(const Model& model, const PlanOptions& options, const EngineLimits& limits, Findings& findings) {
  return Drafter(model, options, limits).draft(findings);
}

// A user's reserved words play no part, so that a database can be found from its name alone.
std::string schemaNameFor(const DatabaseName& database, const EngineLimits& limits) {
  const NameRules rules(limits, {.words = {std::string(kSharedSchema)}});
  return NameScope(rules, NameKind::Schema).claim(database.text());
}

}  // namespace tf
