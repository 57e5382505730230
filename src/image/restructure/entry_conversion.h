// One set's entries, from the old layout to the new.
#pragma once

#include "image/restructure/carried_rules.h"
#include "image/restructure/data_loss.h"

namespace tf {

// A new entry with nothing in any item.
ByteBuffer emptyEntryOf(const Model& model, const Set& set);

class EntryConverter {
 public:
  // `set` is of the new model, and was `old`.
  EntryConverter(const ModelMatch& match, const CarriedRules& rules, SetNumber old, SetNumber set);

  // The result is valid until the next call.
  Bytes convert(Bytes entry, SequenceNumber row);

  // These two cover the entries converted so far.
  [[nodiscard]] DataLosses losses() const;
  [[nodiscard]] bool hasCut(FieldNumber field) const;
  // Whether the field's bytes are copied as they are.
  [[nodiscard]] bool copies(FieldNumber field) const;

 private:
  struct Carried {
    FieldNumber field;
    FieldExtent from;
    FieldExtent to;
    std::optional<ItemConverter> converter;
    DataLoss loss;
  };
  struct Dropped {
    FieldExtent from;
    EmptinessTest test;
    DataLoss loss;
  };

  ByteBuffer entry_;
  std::vector<Carried> carried_;
  std::vector<Dropped> dropped_;
};

}  // namespace tf
