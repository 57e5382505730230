// Follows one path's chains, a stretch at a time. Its owner calls forget() whenever the table may have changed.
#pragma once

#include "image/emulator/store/sql_reader/head_query.h"
#include "image/emulator/store/sql_reader/set_reader.h"

namespace tf {

// It borrows the base and the set's reader.
class ChainReader {
 public:
  ChainReader(SqlBase& base, const Table& table, PathNumber path, SetReader& set);

  // The chain is the rows that have `value`. Nothing unless the master's row with that value reads as `key`.
  std::optional<ChainHead> head(Bytes key, const Cell& value, Counting counting);
  std::optional<FoundEntry> read(RecordNumber record, Direction direction);
  void forget();
  [[nodiscard]] bool seesMaster() const { return headQuery_.seesMaster(); }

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
  // How many entries to fetch with a chain's head. It begins a new run.
  std::size_t takeLikelyRun();
  // Nothing unless the batch holds a whole chain, and proves that the master has its key.
  [[nodiscard]] std::optional<ChainHead> headInBatch(Bytes key, std::size_t limit) const;
  void fetchFrom(RecordNumber record, std::size_t limit);

  SqlBase& base_;
  const Table& table_;
  PathNumber path_;
  SetReader& set_;
  PathColumns columns_;
  HeadQuery headQuery_;
  EntryBatch batch_;
  Stretch stretch_;
  Direction direction_ = Direction::Forward;
  RecordNumber expected_ = RecordNumber::None;
  // Entries read in a row with no change between them, now and before the last change.
  std::size_t run_ = 0;
  std::size_t earlierRun_ = 0;
  // Chains that have come whole in a row, with no change between them.
  std::size_t wholeChains_ = 0;
};

}  // namespace tf
