// Entries that one statement gave, in its order.
#pragma once

#include <map>
#include <string>

#include "image/emulator/store/entry_reader.h"

namespace tf {

// A caller that has read `run` entries in a row is given about as many again, so little is ever fetched in vain.
// There are few sizes, because each is a statement of its own.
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
  // Returns the new entry's bytes, which hold anything.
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
