// Where things are in a data set's blocks, media records and label. Offsets are in bytes.
#pragma once

#include "rootfile/model/model.h"
#include "rootfile/model/pointers.h"

namespace tf {

// The size of a user label and of a root file record, and the unit to which blocks are padded.
inline constexpr std::size_t kSectorBytes = 256;

// A master's media record: the synonym field, a head for each path, then the entry.
namespace master_record {
inline constexpr std::size_t kSynonymCount = 0;     // Zero marks a secondary.
inline constexpr std::size_t kSynonymBackward = 2;  // In a primary, the last secondary.
inline constexpr std::size_t kSynonymForward = 6;   // In a primary, the first secondary.
constexpr std::size_t count(PathNumber head) { return 10 + 12 * indexOf(head); }
constexpr std::size_t last(PathNumber head) { return count(head) + 4; }
constexpr std::size_t first(PathNumber head) { return count(head) + 8; }
}  // namespace master_record

// A detail's media record: two pointers for each path, then the entry.
namespace detail_record {
inline constexpr std::size_t kNextFree = 0;
constexpr std::size_t backward(PathNumber path) { return 8 * indexOf(path); }
constexpr std::size_t forward(PathNumber path) { return backward(path) + 4; }
}  // namespace detail_record

inline Pointer pointerAt(Bytes media, std::size_t offset) { return Pointer{load32(media, offset)}; }

struct SetLabel {
  // A master keeps its capacity here.
  std::uint32_t highWaterMark = 0;
  std::uint32_t freeCount = 0;
  Pointer deleteChain = Pointer::Null;

  static SetLabel read(Bytes label) { return {load32(label, 0), load32(label, 4), pointerAt(label, 8)}; }
  void write(MutableBytes label) const {
    store32(label, 0, highWaterMark);
    store32(label, 4, freeCount);
    store32(label, 8, raw(deleteChain));
  }
};

// A block is a bit map with a bit for each slot, then the slots' media records.
struct BlockLayout {
  BlockLayout(const Model& model, const Set& set)
      : blockingFactor(set.blockingFactor),
        entryOffset(set.isMaster() ? master_record::count(numberAt<PathNumber>(set.chainHeads))
                                   : detail_record::backward(numberAt<PathNumber>(set.paths.size()))),
        mediaBytes(entryOffset + model.entryBytes(set)),
        bitMapBytes(kHalfword * divideRoundingUp<std::size_t>(blockingFactor, 16)) {}

  [[nodiscard]] std::size_t slotOffset(std::size_t slot) const { return bitMapBytes + slot * mediaBytes; }
  [[nodiscard]] std::size_t blockBytes() const { return slotOffset(blockingFactor); }
  [[nodiscard]] std::size_t stride(bool padded) const {
    return padded ? roundUp(blockBytes(), kSectorBytes) : blockBytes();
  }
  static std::uint8_t slotMask(std::size_t slot) { return static_cast<std::uint8_t>(0x80U >> slot % 8); }
  static bool isOccupied(Bytes block, std::size_t slot) { return (block[slot / 8] & slotMask(slot)) != 0; }
  // The bit map is whole halfwords, so it can mark a slot that the block does not have. This is the first such slot.
  [[nodiscard]] std::optional<std::size_t> markedSpareSlot(Bytes block) const {
    for (std::size_t slot = blockingFactor; slot < 8 * bitMapBytes; ++slot) {
      if (isOccupied(block, slot)) return slot;
    }
    return std::nullopt;
  }

  std::uint32_t blockingFactor;
  std::size_t entryOffset;
  std::size_t mediaBytes;
  std::size_t bitMapBytes;
};

}  // namespace tf
