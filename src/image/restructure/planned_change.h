// A structure change that has been worked out in full, and not yet made.
#pragma once

#include "core/base/job.h"
#include "core/dialects/sections.h"
#include "image/restructure/change_request.h"
#include "image/restructure/converted_set.h"
#include "image/restructure/security_change.h"

namespace tf {

// What happens to the table of one set, of either model.
enum class TableAction : std::uint8_t { Created, Rebuilt, Dropped, Kept };
inline constexpr auto kTableActionNames = enumNames<TableAction>("created", "rebuilt", "dropped", "kept");

struct TableStep {
  TableAction action{};
  // `old` is null for a table that is created, and `next` for one that is dropped.
  const Table* old = nullptr;
  Table* next = nullptr;
  // Null unless the entries were converted.
  const ConvertedSet* converted = nullptr;
  // The number that the table's sequence gave last.
  SequenceNumber lastGiven{};
  // The rows that it will have, or that a dropped table had. Not counted for one that is kept.
  std::uint64_t rows = 0;
  // A table that is kept may need new triggers, since they name the tables at the other ends of its paths.
  bool renewsTriggers = false;

  [[nodiscard]] bool dropsOld() const { return action == TableAction::Rebuilt || action == TableAction::Dropped; }
  [[nodiscard]] bool buildsNew() const { return action == TableAction::Rebuilt || action == TableAction::Created; }
};

// It cannot be copied, since its steps point into its own plans and sets.
struct PlannedChange {
  // It only reads, and needs a transaction. Throws a usage error if other people's objects are in the way, or if data
  // would be lost and the request is not forced.
  PlannedChange(RequestedChanges changes, const ChangeRequest& request, const Target& target, Connection& connection,
                const Job& job);
  PlannedChange(const PlannedChange&) = delete;
  PlannedChange& operator=(const PlannedChange&) = delete;
  ~PlannedChange() = default;

  [[nodiscard]] Tables tablesToDrop() const;

  RequestedChanges requested;
  SecurityChange security;
  ConvertedSets sets;
  // The counts and digests of the tables to be built are filled in as they are loaded.
  StoredCatalog next;
  std::vector<TableStep> steps;
  Statements asOwner;
  Statements restoredSettings;
  bool storesChecksums = false;
};

// What each table that was built should now hold.
using BuiltDigests = std::vector<std::pair<const Table*, ContentDigest>>;

// It only writes, and reads no result, so the connection may lead to a script. It needs a transaction.
BuiltDigests applyPlannedChange(PlannedChange& planned, const ChangeRequest& request, const Target& target,
                                Connection& connection, Progress& progress);

}  // namespace tf
