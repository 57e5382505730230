// The order of a sorted chain: by the sort item, then by all that follows it in the entry.
// TurboIMAGE compares unsigned bytes, which suits the types that its manual allows: U, K and X. Schemas also sort by
// signed numbers, in an order that HP did not publish. Those go by value here.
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
  FieldExtent item_;
  std::size_t subItemBytes_;
  // Binary if the bytes are compared as they are.
  Storage storage_;
};

}  // namespace tf
