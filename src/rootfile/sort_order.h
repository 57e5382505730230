// The order of a sorted chain: by the sort item, then by all that follows it in the entry.
// TurboIMAGE compares unsigned bytes, so an integer's negative values follow the others. HP published no order for
// packed, zoned and real sort items. Those go by value here, since a zoned 10 would otherwise follow 19.
#pragma once

#include "rootfile/model.h"

namespace tf {

class SortOrder {
 public:
  SortOrder(const Model& model, const Set& detail, FieldNumber sortField);

  // As long as the entry from the sort item on. Keys compare as unsigned bytes.
  [[nodiscard]] ByteBuffer keyOf(Bytes entry) const;
  [[nodiscard]] bool precedes(Bytes entry, Bytes other) const;
  // By the sort item alone, and only if its value and its bytes agree on that, since a real chain may follow either.
  [[nodiscard]] bool surelyPrecedes(Bytes entry, Bytes other) const;

 private:
  [[nodiscard]] bool goesByBytes() const { return storage_ == Storage::Binary || storage_ == Storage::Signed; }
  [[nodiscard]] ByteBuffer keyByValue(Bytes entry) const;

  FieldExtent item_;
  std::size_t subItemBytes_;
  // Binary if its bytes and its values are in the same order.
  Storage storage_;
};

}  // namespace tf
