// A set's entries in the new layout, on their way from the old table to the new, and what converting them found.
#pragma once

#include <cstdio>
#include <functional>
#include <map>
#include <memory>

#include "core/plan/plan.h"
#include "image/restructure/data_loss.h"
#include "rootfile/model/model.h"

namespace tf {

struct SpooledEntry {
  SequenceNumber sequence{};
  // Its place on the chain of each path.
  std::span<const std::int64_t> places;
  Bytes entry;
};

// Entries in a temporary file that has no name. Every failure is an output error.
class EntrySpool {
 public:
  EntrySpool(std::size_t entryBytes, std::size_t paths);

  void add(const SpooledEntry& entry);
  [[nodiscard]] std::uint64_t size() const { return size_; }
  // In the order of adding. What it gives is valid during the call, which must not use this spool.
  void forEach(const std::function<void(const SpooledEntry&)>& visit) const;

 private:
  std::size_t entryBytes_;
  std::size_t paths_;
  std::uint64_t size_ = 0;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
};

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
  DataLosses losses;
  std::uint64_t masterEntriesAdded = 0;
  std::uint64_t masterEntriesRemoved = 0;
  // Values that SQL has stored, and that their items cannot hold, or not exactly. By the old column's name.
  std::map<std::string, RowTally> misfits;
  std::map<std::string, RowTally> inexact;
};

using ConvertedSets = std::map<SetNumber, ConvertedSet>;

// Gives new places to the entries of the chains that a change has made, merged or sorted. `table` is the set's new one.
// Entries that sort alike keep their old order.
void numberChains(const Model& model, const Table& table, ConvertedSet& set);

}  // namespace tf
