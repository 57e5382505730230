// Entries that one statement gave, in its order.
#pragma once

#include <map>
#include <string>

#include "image/emulator/store/entry_reader.h"

namespace tf {

// How many entries to read ahead for a caller that has read `run` in a row. It grows with the run, so that a caller who
// stops early wastes little. It takes few values, because each different limit is another statement to prepare.
std::size_t batchSizeAfter(std::size_t run, std::size_t entryBytes);

class EntryBatch {
 public:
  struct Links {
    RecordNumber record = RecordNumber::None;
    RecordNumber backward = RecordNumber::None;
    RecordNumber forward = RecordNumber::None;
  };

  // Bytes that were handed out stay as they are until the next add().
  void clear();
  // Returns the new entry's bytes, for the caller to fill.
  MutableBytes add(const Links& links, std::size_t entryBytes);
  // The last entry cannot be rebuilt. That is an error only for a caller who gets as far.
  void markUnreadable(const std::string& why) { faults_.try_emplace(size() - 1, why); }

  [[nodiscard]] std::size_t size() const { return links_.size(); }
  [[nodiscard]] RecordNumber record(std::size_t index) const { return links_[index].record; }
  [[nodiscard]] Bytes bytes(std::size_t index) const { return Bytes(bytes_).subspan(index * entryBytes_, entryBytes_); }
  // Throws an input error if it is unreadable.
  [[nodiscard]] FoundEntry entry(std::size_t index) const {
    if (!faults_.empty()) requireReadable(index);
    const Links& links = links_[index];
    return {links.record, bytes(index), links.backward, links.forward};
  }

 private:
  void requireReadable(std::size_t index) const;

  std::vector<Links> links_;
  ByteBuffer bytes_;
  std::size_t entryBytes_ = 0;
  std::map<std::size_t, std::string> faults_;
};

}  // namespace tf
