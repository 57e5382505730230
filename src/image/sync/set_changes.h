// What must be done for a table to hold a newer copy of its set. Once complete, its memory is in proportion to the
// changes and not to the set.
#pragma once

#include "core/plan/record_source.h"
#include "core/transfer/target_rows.h"
#include "image/catalog/stored_catalog.h"
#include "image/mapping/plan_draft.h"
#include "rootfile/source/source.h"

namespace tf {

// A relinked entry is as it was, but needs another place on a chain.
enum class Change : std::uint8_t { None, Added, Changed, Relinked };

struct ChangeCounts {
  std::uint64_t unchanged = 0;
  std::uint64_t added = 0;
  std::uint64_t changed = 0;
  std::uint64_t deleted = 0;
  std::uint64_t relinked = 0;

  void add(Change change);
  void operator+=(const ChangeCounts& more);
  [[nodiscard]] std::uint64_t differences() const { return added + changed + deleted + relinked; }
};

struct Write {
  RecordNumber record;
  SequenceNumber sequence;
};

struct Batch {
  // In the order of their sequence numbers.
  std::vector<Write> writes;
  // For each write, one for each link.
  std::vector<std::int64_t> places;

  [[nodiscard]] bool isEmpty() const { return writes.empty(); }
};

struct SetChanges {
  // An edit leaves a row's keys and places as they are, and so its index entries too. The row may then move as well.
  Batch edits;
  Batch moves;
  Batch inserts;
  std::vector<SequenceNumber> deletions;
  // The entries that repeat a key are not the ones in OT_REJECT.
  bool rejectsDiffer = false;
  // An entry among the writes might need a wider column.
  bool mayNeedWidening = false;
  ChangeCounts counts;

  RecordSum source;
  ContentDigest digestBefore{};
  ContentDigest digestAfter{};
  // Afterwards. In the first catalog format, places count as sequence numbers.
  SequenceNumber highest{};
  // Afterwards, on the paths that are not sorted.
  std::int64_t highestPlace = 0;
  // Afterwards: they differ from the plan's in their orphans and their disorder.
  std::vector<Link> links;

  // The part of a detail's comparison that completeChanges() runs. Until then the moves, the inserts, the counts and
  // the state afterwards are unknown. It writes only those and does not read the target, so the edits can be written
  // meanwhile.
  std::function<void(SetChanges&, const Job&)> followChains;

  [[nodiscard]] bool isEmpty() const {
    return edits.isEmpty() && moves.isEmpty() && inserts.isEmpty() && deletions.empty() && !rejectsDiffer;
  }
};

// What a comparison borrows. Nobody may be writing to the tables.
struct ComparisonSides {
  const Source& source;
  const StoredCatalog& catalog;
  const Dialect& dialect;

  [[nodiscard]] LiveTable liveOf(const Table& table, Connection& connection) const {
    return {connection, dialect, catalog.schema, table, RowAccess::Storage};
  }
};

// A worker's connection, which needs a transaction.
using ConnectionOf = std::function<Connection&(std::size_t)>;

// One for each of the plan's tables. They borrow the source until they are complete.
std::vector<SetChanges> findChanges(const ComparisonSides& sides, const ConnectionOf& connectionOf, const Job& job);
// Finds what is not yet known, and reports the damage in the source's chains.
void completeChanges(std::vector<SetChanges>& changes, const Job& job);
// By key. It needs a transaction.
SetChanges findMasterChanges(const ComparisonSides& sides, const Table& table, Connection& connection, const Job& job);
// By record number, in as many pieces as the job has threads.
SetChanges findDetailChanges(const ComparisonSides& sides, const Table& table, const ConnectionOf& connectionOf,
                             const Job& job);

}  // namespace tf
