// Compares the tables, columns and other objects that a target has with those that its plan calls for.
#include <algorithm>
#include <tuple>

#include "core/target/sql_text.h"
#include "image/audit/target_parts.h"

namespace tf {
namespace {

constexpr FindingKind kColumnMissing{"column-missing", Severity::Fault};
constexpr FindingKind kColumnExtra{"column-extra", Severity::Fault};
constexpr FindingKind kColumnOrder{"column-order", Severity::Fault};
constexpr FindingKind kColumnType{"column-type", Severity::Fault};
constexpr FindingKind kColumnNulls{"column-nullability", Severity::Fault};
constexpr FindingKind kColumnDefault{"column-default", Severity::Fault};

struct ObjectFindings {
  std::string_view missing;
  std::string_view differs;
  // Another person's object is a warning if it can refuse, change or hide rows.
  FindingKind extra;
};

// In the order of ObjectKind.
constexpr std::array<ObjectFindings, kObjectKindNames.words.size()> kObjectFindings{{
    {"table-missing", "table-differs", {"table-extra", Severity::Note}},
    {"view-missing", "view-differs", {"view-extra", Severity::Note}},
    {"index-missing", "index-differs", {"index-extra", Severity::Note}},
    {"index-missing", "index-differs", {"constraint-extra", Severity::Warning}},
    {"key-missing", "key-differs", {"constraint-extra", Severity::Warning}},
    {"constraint-missing", "constraint-differs", {"constraint-extra", Severity::Warning}},
    {"trigger-missing", "trigger-differs", {"trigger-extra", Severity::Warning}},
    {"trigger-missing", "trigger-differs", {"function-extra", Severity::Note}},
    {"sequence-missing", "sequence-differs", {"sequence-extra", Severity::Note}},
    {"policy-missing", "policy-differs", {"policy-extra", Severity::Warning}},
}};

// An index that is no longer unique is the same index, changed.
auto identityOf(const SchemaObject& object) {
  return std::tuple(kObjectKindNames.of(object.kind), object.table, object.name);
}

std::string titleOf(const SchemaObject& object) {
  if (object.kind == ObjectKind::Key && object.name == kPrimaryKeyName) return "the primary key";
  return fmt::format("the {} {}", kObjectKindNames.of(object.kind), object.name);
}

std::string whatDiffers(const SchemaObject& planned, const SchemaObject& live) {
  if (sameSql(planned.definition, live.definition)) return live.flaw == planned.flaw ? "" : live.flaw;
  if (planned.definition.find('\n') != std::string::npos) return "does not have the text that the plan calls for";
  return fmt::format("is \"{}\", and should be \"{}\"", live.definition, planned.definition);
}

class StructureComparison {
 public:
  StructureComparison(const Plan& plan, const Structure& planned, const Structure& live, Findings& findings)
      : plan_(plan), planned_(planned), live_(live), findings_(findings) {}

  void run() {
    compareObjects();
    for (const auto& [table, columns] : planned_.columns) {
      if (isInBoth(table)) compareColumns(table, columns, live_.columns.at(table));
    }
  }

 private:
  [[nodiscard]] bool isInBoth(const std::string& table) const {
    return planned_.columns.contains(table) && live_.columns.contains(table);
  }

  // What belongs to a missing table, or to somebody else's, needs no finding of its own.
  [[nodiscard]] bool matters(const SchemaObject& object) const {
    return object.table.empty() || isInBoth(object.table);
  }

  void compareObjects() {
    std::multimap<decltype(identityOf({})), const SchemaObject*> unmatched;
    for (const SchemaObject& object : live_.objects) unmatched.emplace(identityOf(object), &object);
    for (const SchemaObject& object : planned_.objects) {
      const ObjectFindings& codes = kObjectFindings.at(raw(object.kind));
      const auto found = unmatched.find(identityOf(object));
      if (found == unmatched.end()) {
        report({codes.missing, Severity::Fault}, object, "is missing");
        continue;
      }
      const std::string difference = whatDiffers(object, *found->second);
      if (!difference.empty()) report({codes.differs, Severity::Fault}, object, difference);
      unmatched.erase(found);
    }
    for (const auto& [identity, object] : unmatched)
      report(kObjectFindings.at(raw(object->kind)).extra, *object, "is not part of the migration");
  }

  void report(FindingKind kind, const SchemaObject& object, std::string_view complaint) {
    if (!matters(object)) return;
    findings_.add({kind, locationInTarget(plan_, object.table.empty() ? object.name : object.table),
                   fmt::format("{} {}", titleOf(object), complaint)});
  }

  void compareColumns(const std::string& table, const std::vector<ColumnShape>& planned,
                      const std::vector<ColumnShape>& live) {
    std::vector<std::string> plannedOrder;
    for (const ColumnShape& column : planned) {
      if (const ColumnShape* found = findColumn(live_, table, column.name)) {
        plannedOrder.push_back(column.name);
        compareColumn(table, column, *found);
      } else {
        findings_.add({kColumnMissing, locationInTarget(plan_, table, column.name), "the column is missing"});
      }
    }
    std::vector<std::string> liveOrder;
    for (const ColumnShape& column : live) {
      if (findColumn(planned_, table, column.name) != nullptr) {
        liveOrder.push_back(column.name);
      } else {
        findings_.add({kColumnExtra, locationInTarget(plan_, table, column.name),
                       "the column is not part of the migration, so no entry has its values"});
      }
    }
    const auto [wanted, found] = std::ranges::mismatch(plannedOrder, liveOrder);
    if (wanted != plannedOrder.end() && found != liveOrder.end())
      findings_.add({kColumnOrder, locationInTarget(plan_, table, *wanted), "it should come before " + *found});
  }

  void compareColumn(const std::string& table, const ColumnShape& planned, const ColumnShape& live) {
    const auto compare = [&](FindingKind kind, std::string_view what, std::string_view wanted, std::string_view found) {
      if (sameSql(wanted, found)) return;
      findings_.add({kind, locationInTarget(plan_, table, planned.name),
                     fmt::format("{} is {}, and should be {}", what, found.empty() ? "absent" : found,
                                 wanted.empty() ? "absent" : wanted)});
    };
    const auto nulls = [](const ColumnShape& column) { return column.nullable ? "nullable" : "NOT NULL"; };
    compare(kColumnType, "its type", planned.type, live.type);
    compare(kColumnNulls, "it", nulls(planned), nulls(live));
    compare(kColumnDefault, "its default", planned.fallback, live.fallback);
  }

  const Plan& plan_;
  const Structure& planned_;
  const Structure& live_;
  Findings& findings_;
};

}  // namespace

void compareStructures(const Plan& plan, const Structure& planned, const Structure& live, Findings& findings) {
  StructureComparison(plan, planned, live, findings).run();
}

Location locationInTarget(const Plan& plan, const std::string& object, const std::string& column) {
  const auto served = std::ranges::find_if(plan.tables, [&](const Table& table) {
    return table.name == object || table.sequenceName == object || table.placeSequenceName == object ||
           std::ranges::count(table.triggerNames, object) > 0 || (table.linesView && table.linesView->name == object);
  });
  return {.set = served == plan.tables.end() ? object : served->sourceName, .column = column};
}

const ColumnShape* findColumn(const Structure& structure, const std::string& table, const std::string& column) {
  const auto columns = structure.columns.find(table);
  if (columns == structure.columns.end()) return nullptr;
  const auto found = std::ranges::find(columns->second, column, &ColumnShape::name);
  return found == columns->second.end() ? nullptr : &*found;
}

bool hasEveryColumn(const Structure& structure, const Table& table) {
  return std::ranges::all_of(
      table.columns, [&](const Column& column) { return findColumn(structure, table.name, column.name) != nullptr; });
}

}  // namespace tf
