#include "image/restructure/restructure_report.h"

#include "core/base/text.h"
#include "core/base/text_table.h"

namespace tf {

std::string RestructureReport::text() const {
  std::string text = fmt::format("Target: {} in {}\n\n", database, target);
  if (!changes.empty()) text += changesText(changes) + "\n";
  std::vector<std::vector<std::string>> rows{{"Set", "Table", "Step", "Rows"}};
  for (const TableReport& table : tables)
    rows.push_back({table.set, table.table, std::string(kTableFateNames.of(table.fate)), std::to_string(table.rows)});
  if (!tables.empty()) text += formatTextTable(rows, 3) + "\n";
  for (const std::string& file : files) text += fmt::format("Wrote {}\n", file);
  const std::string count = counted(changes.size(), "change");
  switch (outcome) {
    case ChangeOutcome::Changed: return text + fmt::format("Applied {} to {}.\n", count, database);
    case ChangeOutcome::DryRun:
      return text + fmt::format("{} needs {}. This was a dry run, and wrote nothing.\n", database, count);
    case ChangeOutcome::Scripted: return text + fmt::format("The script applies {} to {}.\n", count, database);
    case ChangeOutcome::Unchanged: break;
  }
  return text + fmt::format("No changes: {} has this structure already.\n", database);
}

Json RestructureReport::json() const {
  return Json::object({{"database", database},
                       {"target", target},
                       {"changes", changesToJson(changes)},
                       {"tables", Json::arrayOf(tables,
                                                [](const TableReport& table) {
                                                  return Json::object({{"set", table.set},
                                                                       {"table", table.table},
                                                                       {"step", kTableFateNames.of(table.fate)},
                                                                       {"rows", table.rows}});
                                                })},
                       {"files", Json::arrayOf(files)},
                       {"verdict", kChangeOutcomeNames.of(outcome)},
                       {"exit_code", raw(ExitCode::Done)}});
}

}  // namespace tf
