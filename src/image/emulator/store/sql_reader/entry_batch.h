// Entries that one statement gave, in its order.
#pragma once

#include <map>

#include "image/emulator/store/entry_reader.h"

namespace tf {

// How many entries to read ahead for a caller that has read `run` in a row. It grows with the run, so that a caller who
// stops early wastes little. It takes few values, because each different limit is another statement to prepare.
std::size_t batchSizeAfter(std::size_t run, std::size_t entryBytes);

class EntryBatch {
 public:
  // Entries that were handed out stay as they are until the next add().
  void clear() { links_.clear(); }
  // Returns the new entry's bytes, for the caller to fill.
  MutableBytes add(RecordNumber record, std::size_t entryBytes);
  // These two are of the last entry.
  void setNeighbours(RecordNumber backward, RecordNumber forward) {
    links_.back() = {links_.back().record, backward, forward};
  }
  void addUnfit(UnfitItem item) { unfit_[size() - 1].push_back(std::move(item)); }

  [[nodiscard]] std::size_t size() const { return links_.size(); }
  [[nodiscard]] RecordNumber record(std::size_t index) const { return links_[index].record; }
  [[nodiscard]] Bytes bytes(std::size_t index) const { return Bytes(bytes_).subspan(index * entryBytes_, entryBytes_); }
  [[nodiscard]] FoundEntry entry(std::size_t index) const {
    const Links& links = links_[index];
    return {links.record,
            bytes(index),
            links.backward,
            links.forward,
            0,
            unfit_.empty() ? std::span<const UnfitItem>() : unfitOf(index)};
  }

 private:
  struct Links {
    RecordNumber record = RecordNumber::None;
    RecordNumber backward = RecordNumber::None;
    RecordNumber forward = RecordNumber::None;
  };

  [[nodiscard]] std::span<const UnfitItem> unfitOf(std::size_t index) const;

  std::vector<Links> links_;
  ByteBuffer bytes_;
  std::size_t entryBytes_ = 0;
  std::map<std::size_t, std::vector<UnfitItem>> unfit_;
};

}  // namespace tf
