// What one open remembers about one set.
#pragma once

#include <optional>
#include <vector>

#include "image/emulator/calls/field_list.h"
#include "image/emulator/store/entry_reader.h"

namespace tf {

// Halfwords 5 to 10 of a status. After DBFIND, the neighbours are the chain's last and first entries.
struct ChainStatus {
  std::uint32_t count = 0;
  RecordNumber backward = RecordNumber::None;
  RecordNumber forward = RecordNumber::None;
};

// What a search qualified, for DBGET 5 and 6 to step through: a B-tree search gives keys, and a condition records.
struct Qualified {
  std::vector<ByteBuffer> keys;
  std::vector<RecordNumber> records;
  // Absent before the first step.
  std::optional<std::size_t> place;
  // The walk goes on only while this is the current record.
  RecordNumber reached = RecordNumber::None;

  [[nodiscard]] std::size_t size() const { return keys.size() + records.size(); }
};

struct Position {
  RecordNumber record = RecordNumber::None;
  ChainStatus chain;
  // A chained read's entry must point back here. After a change through this open, it need not.
  bool checksLinks = false;
  // A sync has changed the set since, so a detail's record may now hold another entry.
  bool precedesSync = false;
  // False if the neighbours were not looked up, since the caller ignores the set's chain status.
  bool knowsChain = true;

  static Position on(const FoundEntry& entry) {
    return {entry.record, {entry.synonyms, entry.backward, entry.forward}, true};
  }
};

struct SetState {
  CurrentList list;
  // Absent for a master, and for a detail without paths.
  std::optional<PathNumber> path;
  Position position;
  // The current entry as this open last read or wrote it, if the open may change entries. Empty if that is not known.
  // Another writer may have changed it since.
  ByteBuffer lastEntry;
  std::size_t syncsSeen = 0;
  std::optional<Qualified> qualified;
  // Entries read serially since this open last changed the set.
  std::size_t serialReads = 0;

  // Looks up the current entry's neighbours, unless they are known. False if the entry has gone.
  bool learnChain(EntryReader& reader, SetNumber set) {
    if (position.knowsChain) return true;
    const std::optional<FoundEntry> entry = reader.at(set, position.record, path);
    if (!entry) return false;
    position.chain = {0, entry->backward, entry->forward};
    position.knowsChain = true;
    return true;
  }

  void rewind() {
    position = {};
    qualified.reset();
  }
};

}  // namespace tf
