// Where things are in a root file. Offsets are in bytes from the start of each structure.
#pragma once

#include "rootfile/model/block_layout.h"

namespace tf::root_layout {

// The user labels: general information, passwords, then class lists for the items and, on a new label, the sets.
namespace labels {
inline constexpr std::size_t kCondition = 0;
inline constexpr std::size_t kFlags = 32;
inline constexpr std::size_t kLanguageId = 68;
inline constexpr std::size_t kLanguage = 70;
inline constexpr std::size_t kLanguageBytes = 16;
inline constexpr std::size_t kMaintenanceWord = 128;
inline constexpr std::size_t kPasswordBytes = 8;
inline constexpr std::size_t kAccessBytes = 16;
constexpr std::size_t password(std::size_t userClass) { return kSectorBytes + kPasswordBytes * userClass; }
constexpr std::size_t itemAccess(std::size_t index) { return 3 * kSectorBytes + kAccessBytes * index; }
constexpr std::size_t setAccess(std::size_t items, std::size_t index) {
  return roundUp(itemAccess(items), kSectorBytes) + kAccessBytes * index;
}
constexpr std::size_t bytes(std::size_t items, std::size_t sets) {
  return roundUp(setAccess(items, sets), kSectorBytes);
}
}  // namespace labels

// Record 0. The tables' places are record numbers.
namespace header {
inline constexpr std::size_t kVersionLetter = 0;
inline constexpr std::size_t kVersionDigit = 1;
inline constexpr std::size_t kName = 2;
inline constexpr std::size_t kNameBytes = 8;
inline constexpr std::size_t kTrailerLength = 10;
inline constexpr std::size_t kLargestBlock = 12;
inline constexpr std::size_t kRootLength = 14;
inline constexpr std::size_t kItemCount = 18;
inline constexpr std::size_t kSetCount = 20;
inline constexpr std::size_t kItemTable = 22;
inline constexpr std::size_t kSetTable = 24;
inline constexpr std::size_t kControlBlocks = 26;
inline constexpr std::size_t kDeviceClasses = 28;
}  // namespace header

// An entry of the item table or the set table.
namespace table {
inline constexpr std::size_t kEntryBytes = 24;
inline constexpr std::size_t kNameBytes = 16;
inline constexpr std::size_t kItemType = 20;
inline constexpr std::size_t kItemCount = 21;
inline constexpr std::size_t kItemLength = 22;
inline constexpr std::size_t kSetKind = 19;
inline constexpr std::size_t kSetControlBlock = 20;  // In halfwords from record 0.
}  // namespace table

// A data set control block. Its lengths are in halfwords.
namespace control {
inline constexpr std::size_t kCapacity = 0;
inline constexpr std::size_t kBlockLength = 4;
inline constexpr std::size_t kMediaLength = 6;
inline constexpr std::size_t kEntryLength = 8;
inline constexpr std::size_t kBlockingFactor = 10;
inline constexpr std::size_t kPathCount = 11;
inline constexpr std::size_t kFieldCount = 12;
inline constexpr std::size_t kPrimary = 14;  // A master's key field, or a detail's primary path.
inline constexpr std::uint16_t kHashedFlag = 0x8000;
inline constexpr std::size_t kPathTable = 16;  // In halfwords, to one entry ahead of the first.
inline constexpr std::size_t kEndOfFile = 18;
inline constexpr std::size_t kMaxRecords = 22;
inline constexpr std::size_t kFields = 60;
}  // namespace control

// An entry of a path table. A detail's has field numbers, and a master's the related detail's item numbers.
namespace path {
inline constexpr std::size_t kBytes = 6;
inline constexpr std::size_t kSearch = 0;
inline constexpr std::size_t kSort = 2;
inline constexpr std::size_t kOtherSet = 4;
inline constexpr std::size_t kOtherPath = 5;
}  // namespace path

inline constexpr std::size_t kDeviceClassBytes = 8;

}  // namespace tf::root_layout
