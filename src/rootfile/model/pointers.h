// The forms in which a data set stores "that record".
#pragma once

#include <cstdint>

#include "rootfile/model/model.h"

namespace tf {

// As stored. Zero is the null pointer in every form.
enum class Pointer : std::uint32_t { Null = 0 };

// A record number, or a block in the top 24 bits and a slot in the low 8, each counted from 0 or from 1.
enum class PointerForm : std::uint8_t { Block0Slot1, Block1Slot1, Block1Slot0, Numbers };
inline constexpr auto kPointerFormNames =
    enumNames<PointerForm>("block0-slot1", "block1-slot1", "block1-slot0", "numbers");

// What a pointer that names no record of its set decodes to. No set may have this many records.
inline constexpr RecordNumber kOutsideSet{INT32_MAX - 1};

class PointerCoder {
 public:
  // `slots` is the number of records that the set has room for.
  PointerCoder(PointerForm form, std::uint32_t blockingFactor, std::uint32_t slots)
      : numbers_(form == PointerForm::Numbers),
        firstBlock_(form == PointerForm::Block0Slot1 ? 0 : 1),
        firstSlot_(form == PointerForm::Block1Slot0 ? 0 : 1),
        blockingFactor_(blockingFactor),
        slots_(slots) {}

  [[nodiscard]] RecordNumber decode(Pointer pointer) const {
    if (pointer == Pointer::Null) return RecordNumber::None;
    std::uint64_t number = raw(pointer);
    if (!numbers_) {
      // Below its base, a block or slot wraps round and so falls out of range.
      const std::uint32_t block = (raw(pointer) >> 8) - firstBlock_;
      const std::uint32_t slot = (raw(pointer) & 0xFF) - firstSlot_;
      if (slot >= blockingFactor_) return kOutsideSet;
      number = std::uint64_t{block} * blockingFactor_ + slot + 1;
    }
    return number <= slots_ ? static_cast<RecordNumber>(number) : kOutsideSet;
  }

  [[nodiscard]] Pointer encode(RecordNumber record) const {
    if (numbers_ || record == RecordNumber::None) return Pointer{raw(record)};
    const std::uint32_t index = raw(record) - 1;
    return Pointer{(index / blockingFactor_ + firstBlock_) << 8 | (index % blockingFactor_ + firstSlot_)};
  }

 private:
  bool numbers_;
  std::uint32_t firstBlock_;
  std::uint32_t firstSlot_;
  std::uint32_t blockingFactor_;
  std::uint32_t slots_;
};

}  // namespace tf
