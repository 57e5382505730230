// Places a master's entries by hashing, with synonym chains. It borrows the model and the image.
#pragma once

#include <unordered_map>

#include "rootfile/writing/set_image.h"

namespace tf {

// Where a binary key belongs. HP's hash for text and decimal keys is unpublished, so those have no known address.
std::optional<RecordNumber> knownPrimaryAddress(ItemType type, Bytes key, std::uint32_t capacity);

class MasterWriter {
 public:
  MasterWriter(const Model& model, const Set& master, SetImage& image);

  [[nodiscard]] Bytes keyOf(Bytes entry) const { return key_.in(entry); }
  [[nodiscard]] bool isFull() const { return image_.entries() == image_.room(); }
  // None if the key is absent. Adding an entry can move others.
  [[nodiscard]] RecordNumber find(Bytes key) const;
  // The key must be absent and the set not full.
  RecordNumber add(Bytes entry);
  // A primary's first secondary moves into its place.
  void remove(RecordNumber record);

 private:
  [[nodiscard]] RecordNumber homeOf(Bytes key) const;
  [[nodiscard]] bool isPrimary(RecordNumber record) const;
  RecordNumber freeRecordNear(RecordNumber home);
  void moveSecondary(RecordNumber from);
  // Makes a secondary's neighbours, or its primary at either end, point to it.
  void linkSecondary(RecordNumber secondary, RecordNumber primary);

  SetImage& image_;
  FieldExtent key_;
  ItemType keyType_;
  std::uint32_t capacity_;
  // Where the last search ended that found nothing near home.
  RecordNumber spare_{1};
  // Secondaries far down their chains. Binary keys can all have one address, as whole numbers in a long real do.
  std::unordered_map<std::string, RecordNumber> distant_;
};

}  // namespace tf
