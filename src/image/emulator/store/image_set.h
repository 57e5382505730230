// One data set's records, by number, in serial order and by key. It borrows the model and the data set.
#pragma once

#include "image/emulator/store/entry_reader.h"
#include "rootfile/sets/repeated_keys.h"

namespace tf {

class ImageSet {
 public:
  ImageSet(const Model& model, const DataSet& dataSet) : model_(&model), dataSet_(&dataSet) {}

  [[nodiscard]] const DataSet& dataSet() const { return *dataSet_; }
  // Empty if the record is free or outside the set. It is valid until the next media() or nextOccupied().
  Bytes media(RecordNumber record);
  // From None, it starts at that end. None if there are no more.
  RecordNumber nextOccupied(RecordNumber from, Direction direction);
  SetFill fill();

  // Of a master. HP's hash is not published, so the first use reads the set and keeps 8 bytes for each entry.
  RecordNumber withKey(Bytes key);
  [[nodiscard]] std::vector<ByteBuffer> keysIn(const KeyRange& range) const;

 private:
  // Reads ahead in `direction`, if one is given.
  Bytes mediaAt(std::uint64_t index, std::optional<Direction> direction);

  const Model* model_;
  const DataSet* dataSet_;
  ByteBuffer blocks_;
  std::uint64_t firstBlock_ = 0;
  std::uint64_t endBlock_ = 0;
  std::optional<MasterKeyIndex> keys_;
  std::optional<SetFill> fill_;
};

}  // namespace tf
