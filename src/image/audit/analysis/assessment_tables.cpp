
#include "core/base/text.h"
#include "image/audit/analysis/figures.h"
#include "image/audit/analysis/report_tables.h"

namespace tf::analysis {
namespace {

constexpr auto kTraitWords = enumNames<ItemTrait>("invalid number", "binary in text", "looks like IEEE",
                                                  "unprintable text", "unset number", "looks like a date");
constexpr auto kFallbackWords = enumNames<FallbackCause>(
    "as numbers or text, some keys would merge or be NULL", "a compound item in one column",
    "the engine has no type of this kind and width", "too many digits for the engine's exact numbers");

std::string nameList(std::vector<std::string> names, Detail detail) {
  constexpr std::size_t kBriefNames = 6;
  if (detail == Detail::Full || names.size() <= kBriefNames) return names.empty() ? "none" : join(names, ", ");
  const std::size_t more = names.size() - kBriefNames;
  names.resize(kBriefNames);
  return fmt::format("{} and {} more", join(names, ", "), more);
}

// Names the sets that pass, or those that do not if they are much fewer.
template <class Test>
std::string setList(const Analysis& analysis, const ClassAccess& access, Detail detail, Test test) {
  std::set<SetNumber> passing;
  for (const SetAccess& set : access.sets) {
    if (test(set)) passing.insert(set.set);
  }
  std::vector<std::string> in;
  std::vector<std::string> out;
  for (const SetNumber set : analysis.model.setNumbers())
    (passing.contains(set) ? in : out).push_back(analysis.nameOf(set));
  if (out.empty()) return "every set";
  return 2 * out.size() < in.size() ? "every set but " + nameList(out, detail) : nameList(in, detail);
}

}  // namespace

ReportTable sizeTable(const Analysis& analysis) {
  ReportTable table{"Sets and sizes",
                    fmt::format("Sizes in {} are estimates, and include indexes.", analysis.dialect),
                    {"Set", "Kind", "Entries", "Capacity", "Full", "Entry bytes", "Size now", "Size in SQL"},
                    2};
  SetSize total;
  for (const SetSize& size : analysis.assessment.sizes) {
    const Set& set = analysis.model.set(size.set);
    table.rows.push_back({set.name, std::string(kSetKindNames.of(set.kind)), grouped(size.entries),
                          grouped(set.capacity), fmt::format("{:.1f}%", percentOf(size.entries, set.capacity)),
                          grouped(analysis.model.entryBytes(set)), byteSize(size.fileBytes),
                          byteSize(size.estimatedBytes)});
    total.entries += size.entries;
    total.fileBytes += size.fileBytes;
    total.estimatedBytes += size.estimatedBytes;
  }
  table.total = {"Total", "", grouped(total.entries),    "",
                 "",      "", byteSize(total.fileBytes), byteSize(total.estimatedBytes)};
  return table;
}

ReportTable itemTable(const Analysis& analysis) {
  ReportTable table{"Findings by item",
                    "Invalid and unset numbers become NULL unless they are keys, and their bytes are kept. What an "
                    "item looks like is a "
                    "guess from its values.",
                    {"Finding", "Set", "Item", "Type", "Values", "Detail", "Examples"},
                    7};
  for (const ItemFinding& finding : analysis.assessment.items) {
    const Item& item = analysis.itemOf(finding.set, finding.field);
    std::vector<std::string> examples;
    examples.reserve(finding.examples.size());
    for (const ItemExample& example : finding.examples)
      examples.push_back(fmt::format("record {}: {}", example.record, printable(example.value)));
    for (const ItemExample& other : finding.comparisons)
      examples.push_back(fmt::format("compare record {}: {}", other.record, printable(other.value)));
    table.rows.push_back({std::string(kTraitWords.of(finding.trait)), analysis.nameOf(finding.set), item.name,
                          item.typeText(), fmt::format("{} of {}", grouped(finding.count), grouped(finding.values)),
                          finding.detail, join(examples, "\n")});
  }
  if (table.rows.empty()) table.note = "No item has invalid or unprintable values, or looks like another type.";
  return table;
}

ReportTable renameTable(const Analysis& analysis, Detail detail) {
  ReportTable table{"Renamed tables and columns", "", {"Set", "Item", "Name in SQL", "Why"}, 4};
  std::size_t routine = 0;
  for (const Rename& rename : analysis.assessment.renames) {
    if (detail == Detail::Brief && rename.cause >= RenameCause::SubItems) {
      ++routine;
      continue;
    }
    table.rows.push_back({analysis.nameOf(rename.set),
                          rename.field ? analysis.itemOf(rename.set, *rename.field).name : "(the set)",
                          rename.names.front() + (rename.names.size() > 1 ? " to " + rename.names.back() : ""),
                          std::string(kRenameCauseNames.of(rename.cause))});
  }
  if (routine > 0) {
    table.note = fmt::format("Not listed: {} only by an underscore for punctuation, or a sub-item's number.",
                             counted(routine, "name that differs", "names that differ"));
  }
  if (analysis.assessment.renames.empty()) table.note = "Every name stays as it is.";
  return table;
}

ReportTable fallbackTable(const Analysis& analysis) {
  ReportTable table{"Fallback columns", "", {"Set", "Item", "Type", "Column", "SQL type", "Why"}, 6};
  for (const Fallback& fallback : analysis.assessment.fallbacks) {
    const Item& item = analysis.itemOf(fallback.set, fallback.field);
    table.rows.push_back({analysis.nameOf(fallback.set), item.name, item.typeText(), fallback.column, fallback.sqlType,
                          std::string(kFallbackWords.of(fallback.cause))});
  }
  if (table.rows.empty()) table.note = "Every item gets its natural SQL type.";
  return table;
}

ReportTable accessTable(const Analysis& analysis, Detail detail) {
  ReportTable table{"Who can read what",
                    "By user class, in open mode 1. Class 0 is anyone without a password.",
                    {"Class", "Reads", "Except these items", "Changes"},
                    4};
  for (const ClassAccess& access : analysis.assessment.classes) {
    std::vector<std::string> hidden;
    for (const SetAccess& set : access.sets) {
      for (const FieldNumber field : set.hidden)
        hidden.push_back(analysis.nameOf(set.set) + "." + analysis.itemOf(set.set, field).name);
    }
    table.rows.push_back(
        {fmt::format("{}", access.user), setList(analysis, access, detail, [](const SetAccess&) { return true; }),
         nameList(hidden, detail),
         setList(analysis, access, detail, [](const SetAccess& set) { return set.addsAndDeletes || set.updates; })});
  }
  if (table.rows.empty()) table.note = "Unknown: the root file came without the labels that hold its class lists.";
  return table;
}

}  // namespace tf::analysis
