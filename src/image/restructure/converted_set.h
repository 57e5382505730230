// A set's entries in the new layout, with what is known of how they came to be so.
#pragma once

#include <map>

#include "image/restructure/data_loss.h"
#include "image/restructure/entry_spool.h"
#include "rootfile/model/model.h"

namespace tf {

// An entry that repeats a master's key, and so has no row.
struct RejectedEntry {
  RecordNumber record = RecordNumber::None;
  SequenceNumber after{};
  ByteBuffer entry;
};

// What has become of a path's chains.
enum class ChainState : std::uint8_t {
  Intact,
  // The places give the order, but may repeat or have wide gaps.
  NeedsNumbers,
  NeedsSorting,
};

struct ConvertedSet {
  ConvertedSet(const Model& model, const Set& set)
      : entries(model.entryBytes(set), set.paths.size()), chains(set.paths.size()), newPlaces(set.paths.size()) {}

  // In the order of their sequence numbers, with their old places. On a new path that is the sequence number.
  EntrySpool entries;
  std::vector<RejectedEntry> rejects;
  // No number up to this one may be given to a new entry.
  SequenceNumber highest{};
  // For each path.
  std::vector<ChainState> chains;
  // For each path, and then each entry. Empty where the old places stay.
  std::vector<std::vector<std::uint32_t>> newPlaces;

  // Whether any entry or place is not the old table's.
  bool differs = false;
  bool mergesKeys = false;
  // Of the old table, as it is now.
  ContentDigest oldDigest{};
  Stakes stakes;
  std::uint64_t masterEntriesAdded = 0;
  std::uint64_t masterEntriesRemoved = 0;
  // Values that SQL has stored, and that their items cannot hold, or not exactly. By the old column's name.
  std::map<std::string, RowTally> misfits;
  std::map<std::string, RowTally> inexact;
};

using ConvertedSets = std::map<SetNumber, ConvertedSet>;

}  // namespace tf
