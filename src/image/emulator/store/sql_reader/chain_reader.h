// Follows one path's chains, a stretch at a time. Its owner calls forget() whenever the table may have changed.
#pragma once

#include "image/emulator/store/sql_reader/set_reader.h"

namespace tf {

// It borrows the base and the set's reader.
class ChainReader {
 public:
  ChainReader(SqlBase& base, const Table& table, PathNumber path, SetReader& set);

  struct Head {
    ChainHead chain;
    // An entry was seen to hold the very bytes that were asked for, and not only their SQL value.
    bool spellsKey = false;
  };
  // The chain is the rows that have the key's SQL value.
  Head head(Bytes key);
  std::optional<FoundEntry> read(RecordNumber record, Direction direction);
  void forget();

 private:
  // The part of the batch that can be handed out. The batch's first and last rows are left out, since one neighbour of
  // each is unknown, unless the chain ends there.
  struct Stretch {
    std::size_t begin = 0;
    std::size_t end = 0;
    // Where the caller was last.
    std::size_t cursor = 0;
    Direction direction = Direction::Forward;
  };

  [[nodiscard]] std::optional<std::size_t> placeInStretch(RecordNumber record) const;
  // True if it reached the chain's far end.
  bool fetchEnd(Row key, std::size_t limit);
  void fetchFrom(RecordNumber record, std::size_t limit);
  [[nodiscard]] ChainHead countChain(Row key) const;

  SqlBase& base_;
  const Table& table_;
  PathNumber path_;
  SetReader& set_;
  PathColumns columns_;
  std::string countSql_;
  EntryBatch batch_;
  Stretch stretch_;
  Direction direction_ = Direction::Forward;
  RecordNumber expected_ = RecordNumber::None;
  // Entries read in a row with no change between them, now and before the last change.
  std::size_t run_ = 0;
  std::size_t earlierRun_ = 0;
};

}  // namespace tf
