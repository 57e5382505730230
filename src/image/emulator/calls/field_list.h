// The `list` parameter: which items move between an entry and the caller's buffer, and in what order.
#pragma once

#include <vector>

#include "image/emulator/calls/caller.h"

namespace tf {

class FieldList {
 public:
  FieldList() = default;
  FieldList(const Model& model, const Set& set, std::vector<FieldNumber> fields, ByteOrder dataOrder);

  [[nodiscard]] const std::vector<FieldNumber>& fields() const { return fields_; }
  [[nodiscard]] bool has(FieldNumber field) const;
  [[nodiscard]] std::size_t halfwords() const { return bytes_ / kHalfword; }
  void copyToCaller(Bytes entry, OutParameter buffer) const;
  void copyFromCaller(InParameter buffer, MutableBytes entry) const;

 private:
  // Neighbours in the entry that are converted alike move as one.
  struct Run {
    FieldExtent extent;
    std::size_t swappedWidth = 0;
  };

  std::vector<FieldNumber> fields_;
  std::vector<Run> runs_;
  std::size_t bytes_ = 0;
};

// One set's current list. It borrows the model.
class CurrentList {
 public:
  // `readable` is by field.
  CurrentList(const Model& model, SetNumber set, std::vector<bool> readable, ByteOrder parameterOrder,
              ByteOrder dataOrder);

  [[nodiscard]] const std::vector<bool>& readable() const { return readable_; }
  // Makes the list current. It allocates only for a list of items other than the last one. A bad list is a Refusal,
  // and changes nothing.
  const FieldList& use(InParameter list);

 private:
  enum class Choice : std::uint8_t { Nothing, Everything, Spelled };

  [[nodiscard]] bool isNumeric(InParameter list) const;
  [[nodiscard]] Bytes spellingOf(InParameter list, bool numeric) const;
  [[nodiscard]] std::vector<FieldNumber> fieldsSpelled(Bytes spelling, bool numeric) const;
  void spell(InParameter list, bool numeric);

  const Model* model_;
  const Set* set_;
  std::vector<bool> readable_;
  ByteOrder parameterOrder_;
  ByteOrder dataOrder_;
  Choice choice_ = Choice::Nothing;
  FieldList nothing_;
  FieldList everything_;
  FieldList spelled_;
  ByteBuffer spelling_;
};

}  // namespace tf
