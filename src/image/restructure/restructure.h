// Gives a live migration a new structure.
#pragma once

#include "core/scripts/script_set.h"
#include "image/restructure/planned_change.h"

namespace tf {

enum class ChangeOutcome : std::uint8_t { Unchanged, Changed, DryRun, Scripted };
inline constexpr auto kChangeOutcomeNames = enumNames<ChangeOutcome>("unchanged", "changed", "dry-run", "scripted");

struct TableReport {
  std::string set;
  std::string table;
  TableAction action{};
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

// Each throws a usage error for a change that is refused, and leaves the target as it was after any failure.

RestructureReport applyChange(const Target& target, const StoredCatalog& catalog, const ChangeRequest& request,
                              const Job& job);
// These two only read the target.
RestructureReport dryRunChange(const Target& target, const StoredCatalog& catalog, const ChangeRequest& request,
                               const Job& job);
RestructureReport scriptChange(const Target& target, const StoredCatalog& catalog, const ChangeRequest& request,
                               const ScriptOptions& options, const Job& job);

}  // namespace tf
