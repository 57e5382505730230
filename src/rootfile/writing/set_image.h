// A new data set's files, mapped into memory so that records can be written in any order.
#pragma once

#include <vector>

#include "core/base/input_file.h"
#include "rootfile/model/block_layout.h"

namespace tf {

struct FileForm {
  bool labelled = true;
  bool padded = true;
  PointerForm pointers = PointerForm::Block0Slot1;
  // A set with more blocks than this is written as jumbo chunks.
  std::uint32_t blocksPerChunk = UINT32_MAX;
  // Blocks beyond the root's capacity, as after dynamic expansion.
  std::uint32_t extraBlocks = 0;
};

class SetImage {
 public:
  // Creates the files, which must not exist, with every record free.
  SetImage(const FilePath& folder, const Model& model, SetNumber number, const FileForm& form);
  SetImage(const SetImage&) = delete;
  SetImage& operator=(const SetImage&) = delete;
  ~SetImage();

  // How many records may be used.
  [[nodiscard]] std::uint32_t room() const { return room_; }
  [[nodiscard]] std::uint32_t entries() const { return entries_; }
  [[nodiscard]] MutableBytes media(RecordNumber record) const;
  [[nodiscard]] MutableBytes entry(RecordNumber record) const { return media(record).subspan(layout_.entryOffset); }
  [[nodiscard]] bool isOccupied(RecordNumber record) const;
  // Sets the bit, clears the pointers and stores the entry.
  void occupy(RecordNumber record, Bytes entry);
  void release(RecordNumber record);

  // A pointer to one of this set's records, which may lie in a record of another set.
  [[nodiscard]] RecordNumber follow(Bytes media, std::size_t offset) const {
    return pointers_.decode(pointerAt(media, offset));
  }
  void point(MutableBytes media, std::size_t offset, RecordNumber to) const {
    store32(media, offset, raw(pointers_.encode(to)));
  }

  // Writes the label and waits for the disk.
  void save(std::uint32_t highWaterMark, RecordNumber deleteChain);

 private:
  MutableBytes createFile(const FilePath& path, std::uint64_t size);
  [[nodiscard]] MutableBytes block(RecordNumber record) const;
  [[nodiscard]] std::size_t slot(RecordNumber record) const { return indexOf(record) % layout_.blockingFactor; }

  FilePath path_;
  BlockLayout layout_;
  std::size_t stride_;
  std::uint32_t blocksPerChunk_;
  std::uint32_t room_;
  PointerCoder pointers_;
  std::uint32_t entries_ = 0;
  std::vector<MutableBytes> mappings_;
  std::vector<MutableBytes> chunks_;
  MutableBytes label_;
};

}  // namespace tf
