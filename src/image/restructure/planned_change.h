// A structure change that has been worked out in full, and not yet made.
#pragma once

#include "core/base/job.h"
#include "core/dialects/sections.h"
#include "image/restructure/change_request.h"
#include "image/restructure/converted_set.h"
#include "image/restructure/security_change.h"

namespace tf {

// What happens to the table of one set, of either model.
enum class TableFate : std::uint8_t { Created, Rebuilt, Dropped, Kept };
inline constexpr auto kTableFateNames = enumNames<TableFate>("created", "rebuilt", "dropped", "kept");

struct TableStep {
  TableFate fate{};
  // Null for a table that is created, and for one that is dropped.
  const Table* old = nullptr;
  Table* next = nullptr;
  // Null unless the entries were converted.
  const ConvertedSet* converted = nullptr;
  // The number that the table's sequence gave last.
  SequenceNumber lastGiven{};
  // Afterwards, or of a dropped table before. Not counted for one that is kept.
  std::uint64_t rows = 0;
  // Of a table that is kept. Its triggers name the tables at the other ends of its paths.
  bool renewsTriggers = false;

  [[nodiscard]] bool dropsOld() const { return fate == TableFate::Rebuilt || fate == TableFate::Dropped; }
  [[nodiscard]] bool buildsNew() const { return fate == TableFate::Rebuilt || fate == TableFate::Created; }
};

// Its steps point into it.
struct Proposal {
  // It only reads, and needs a transaction. Throws a usage error if other people's objects are in the way, or if data
  // is at stake and the request is not forced.
  Proposal(RequestedChanges changes, const ChangeRequest& request, const Target& target, Connection& connection,
           const Job& job);
  Proposal(const Proposal&) = delete;
  Proposal& operator=(const Proposal&) = delete;
  ~Proposal() = default;

  [[nodiscard]] Tables doomedTables() const;

  RequestedChanges requested;
  SecurityChange security;
  ConvertedSets sets;
  // The counts and digests of the tables to be built are filled in as they are loaded.
  StoredCatalog next;
  std::vector<TableStep> steps;
  Statements asOwner;
  Statements carriedOver;
  bool storesChecksums = false;
};

}  // namespace tf
