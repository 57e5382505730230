// What a structure change did, or would do.
#pragma once

#include "image/restructure/planned_change.h"

namespace tf {

enum class ChangeOutcome : std::uint8_t { Unchanged, Changed, DryRun, Scripted };
inline constexpr auto kChangeOutcomeNames = enumNames<ChangeOutcome>("unchanged", "changed", "dry-run", "scripted");

struct TableReport {
  std::string set;
  std::string table;
  TableFate fate{};
  std::uint64_t rows = 0;
};

struct RestructureReport {
  std::string database;
  std::string target;
  ChangeOutcome outcome = ChangeOutcome::Unchanged;
  StructureChanges changes;
  // Not those that are kept.
  std::vector<TableReport> tables;
  // As the catalog has it afterwards, without passwords.
  Model model;
  std::vector<std::string> files;

  [[nodiscard]] std::string text() const;
  [[nodiscard]] Json json() const;
};

}  // namespace tf
