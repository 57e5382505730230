// Orders an item's stored values as its type does.
#pragma once

#include <string>

#include "image/emulator/store/entry_reader.h"

namespace tf {

// Text that sorts as the values do. Spellings of one number, such as +5 and an unsigned 5, rank the same.
std::string rankOfValue(ItemType type, Bytes stored);

// Collects the keys that are within a range, for a B-tree search. It borrows the range.
class KeysInRange {
 public:
  KeysInRange(ItemType type, const KeyRange& range);

  void offer(Bytes key);
  // By rank, and then by their bytes.
  std::vector<ByteBuffer> sorted();

 private:
  [[nodiscard]] bool isWithin(const std::string& rank, Bytes key) const;

  ItemType type_;
  const KeyRange& range_;
  std::string lowRank_;
  std::string highRank_;
  std::vector<std::pair<std::string, std::string>> ranked_;
};

}  // namespace tf
