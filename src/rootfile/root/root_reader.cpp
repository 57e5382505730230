#include "core/base/database_name.h"
#include "core/base/text.h"
#include "rootfile/model/model_check.h"
#include "rootfile/root/ascii_transfer.h"
#include "rootfile/root/root_labels.h"
#include "rootfile/root/root_layout.h"

namespace tf {
namespace {

using namespace root_layout;  // NOLINT(google-build-using-namespace): this file is that layout's reader.

// The largest legal root file is under 1 MB.
constexpr std::uint64_t kMaxRootBytes = std::uint64_t{16} << 20;
constexpr std::size_t kMaxLabels = 255;

std::uint8_t versionDigit(std::uint8_t stored) {
  return isDigit(static_cast<char>(stored)) ? static_cast<std::uint8_t>(stored - '0') : stored;
}

bool looksLikeHeader(Bytes sector) {
  const std::uint8_t letter = sector[header::kVersionLetter];
  if (letter != 'B' && letter != 'C') return false;
  const CheckedBytes bytes(sector, "");
  return versionDigit(bytes.byte(header::kVersionDigit)) <= 9 &&
         isMpeNamePart(bytes.text(header::kName, header::kNameBytes));
}

// A password or a set's data can look like record 0, but would not go on with small binary counts.
bool hasSmallCounts(Bytes sector) {
  const std::uint16_t sets = load16(sector, header::kSetCount);
  return load16(sector, header::kItemCount) <= kMaxItems && sets >= 1 && sets <= kMaxSets;
}

// A root file's size is whole sectors.
void refuseAsciiRoot(Bytes bytes, const std::string& fileName) {
  if (const auto record = recordsWithLineEnds(bytes)) throw lineEndsError(fileName, *record);
  const std::uint64_t added = countAddedReturns(bytes);
  if (added % kSectorBytes != 0 && (bytes.size() - added) % kSectorBytes == 0) throw addedReturnsError(fileName);
}

// Line ends that were added, changed or cut with their blanks move record 0 off its sector.
void refuseShiftedRoot(Bytes bytes, const std::string& fileName) {
  for (std::size_t at = 1; at <= 2 * kMaxLabels * kSectorBytes && at + kSectorBytes <= bytes.size(); ++at) {
    const Bytes sector = bytes.subspan(at, kSectorBytes);
    if (!looksLikeHeader(sector) || !hasSmallCounts(sector)) continue;
    refuseAsciiRoot(bytes, fileName);
    throw inputError(
        "{} is a root file that has gained or lost bytes, for its record 0 is at byte {}; if it was transferred in "
        "ASCII "
        "mode or with a header, transfer it again in plain binary mode",
        fileName, at);
  }
}

std::size_t findHeader(Bytes bytes, const std::string& fileName) {
  std::optional<std::size_t> doubtful;
  for (std::size_t at = 0; at <= kMaxLabels * kSectorBytes && at + kSectorBytes <= bytes.size(); at += kSectorBytes) {
    const Bytes sector = bytes.subspan(at, kSectorBytes);
    if (!looksLikeHeader(sector)) continue;
    if (hasSmallCounts(sector)) return at;
    doubtful = doubtful.value_or(at);
  }
  refuseShiftedRoot(bytes, fileName);
  if (doubtful) return *doubtful;
  if (bytes.empty()) throw inputError("{} is empty, so it is not a TurboIMAGE root file", fileName);
  throw inputError("{} is not a TurboIMAGE root file: none of its 256-byte records is a root's record 0", fileName);
}

template <class E, std::size_t Count>
E readLetter(const CheckedBytes& entry, std::size_t offset, const EnumNames<E, Count>& letters) {
  if (const auto value = letters.find(asText(entry.at(offset, 1)))) return *value;
  throw inputError("{} has the unknown type hex {}", entry.subject(), toHex(entry.at(offset, 1)));
}

Item readItem(const CheckedBytes& entry) {
  return {std::string(entry.text(0, table::kNameBytes)), readLetter(entry, table::kItemType, kItemTypeNames),
          entry.byte(table::kItemCount), entry.byte(table::kItemLength)};
}

Path readPath(const CheckedBytes& entry) {
  const std::uint16_t sort = entry.halfword(path::kSort);
  return {FieldNumber{entry.halfword(path::kSearch)}, sort != 0 ? std::optional(FieldNumber{sort}) : std::nullopt,
          SetNumber{entry.byte(path::kOtherSet)}, PathNumber{entry.byte(path::kOtherPath)}};
}

Set readSet(const CheckedBytes& entry, const CheckedBytes& block) {
  Set set{std::string(entry.text(0, table::kNameBytes)), readLetter(entry, table::kSetKind, kSetKindLetters)};
  set.capacity = block.word(control::kCapacity);
  set.blockingFactor = block.byte(control::kBlockingFactor);
  for (std::size_t i = 0; i < block.halfword(control::kFieldCount); ++i) {
    set.fields.push_back(ItemNumber{block.halfword(control::kFields + kHalfword * i)});
  }
  const auto primary = static_cast<std::uint16_t>(block.halfword(control::kPrimary) & ~control::kHashedFlag);
  const std::uint8_t paths = block.byte(control::kPathCount);
  if (set.isMaster()) {
    set.keyField = FieldNumber{primary};
    set.chainHeads = paths;
    return set;
  }
  if (paths > 0) set.primaryPath = PathNumber{primary};
  for (std::size_t number = 1; number <= paths; ++number) {
    const std::size_t offset = kHalfword * block.halfword(control::kPathTable) + path::kBytes * number;
    set.paths.push_back(readPath(block.part(offset, fmt::format("path {}", number))));
  }
  return set;
}

// The root states these lengths and also implies them. If they differ, entries would be cut at the wrong places.
void checkLengths(const CheckedBytes& block, const BlockLayout& layout) {
  const auto check = [&](std::size_t offset, std::size_t bytes, std::string_view what) {
    if (block.halfword(offset) * kHalfword == bytes) return;
    throw inputError("{} gives {} length of {} halfwords, but its items and paths make {}", block.subject(), what,
                     block.halfword(offset), bytes / kHalfword);
  };
  check(control::kEntryLength, layout.mediaBytes - layout.entryOffset, "an entry");
  check(control::kMediaLength, layout.mediaBytes, "a media record");
  check(control::kBlockLength, layout.blockBytes(), "a block");
}

// An expandable set's capacity may be its maximum, and the end of file then tells how far it has grown.
std::uint32_t leastBlocks(const CheckedBytes& block, const Set& set) {
  const std::uint32_t forCapacity = divideRoundingUp(set.capacity, set.blockingFactor);
  const std::uint32_t endOfFile = block.word(control::kEndOfFile);
  return endOfFile > 0 ? std::min(endOfFile, forCapacity) : forCapacity;
}

std::vector<CheckedBytes> tableEntries(const CheckedBytes& records, std::size_t countAt, std::size_t placeAt,
                                       std::size_t limit, std::string_view noun) {
  const std::size_t count = records.halfword(countAt);
  if (count == 0 || count > limit) {
    throw inputError("{}: record 0 claims {} {}s, outside 1 to {}", records.subject(), count, noun, limit);
  }
  std::vector<CheckedBytes> entries;
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t offset = kSectorBytes * records.halfword(placeAt) + table::kEntryBytes * i;
    entries.push_back(records.part(offset, fmt::format("{} {}", noun, i + 1)));
  }
  return entries;
}

RootFile readRecords(const CheckedBytes& records) {
  RootFile root;
  Model& model = root.model;
  model.name = upperCase(records.text(header::kName, header::kNameBytes));
  for (const auto& entry : tableEntries(records, header::kItemCount, header::kItemTable, kMaxItems, "item")) {
    model.items.push_back(readItem(entry));
  }
  std::vector<CheckedBytes> blocks;
  for (const auto& entry : tableEntries(records, header::kSetCount, header::kSetTable, kMaxSets, "set")) {
    blocks.push_back(records.part(kHalfword * entry.word(table::kSetControlBlock),
                                  fmt::format("the control block of set {}", blocks.size() + 1)));
    model.sets.push_back(readSet(entry, blocks.back()));
  }
  checkModel(model, records.subject());
  for (std::size_t i = 0; i < blocks.size(); ++i) {
    checkLengths(blocks[i], BlockLayout(model, model.sets[i]));
    root.leastBlocks.push_back(leastBlocks(blocks[i], model.sets[i]));
  }
  return root;
}

}  // namespace

RootFile readRootFile(const InputFile& file) {
  const std::string name = file.path().string();
  if (file.size() > kMaxRootBytes) {
    throw inputError("{} is not a TurboIMAGE root file: it has {} bytes, and the limit is 16 MB", name, file.size());
  }
  return readRootBytes(file.head(kMaxRootBytes), name);
}

RootFile readRootBytes(Bytes bytes, const std::string& name) {
  const std::size_t start = findHeader(bytes, name);
  refuseAsciiRoot(bytes, name);
  const auto letter = static_cast<char>(bytes[start + header::kVersionLetter]);
  const std::uint8_t version = versionDigit(bytes[start + header::kVersionDigit]);
  if (letter != 'C' || version < 2 || version > 6) {
    throw inputError("{} is a root file of version {}{}, and only C2 to C6 can be read{}", name, letter, version,
                     letter == 'B' ? "; convert it to TurboIMAGE with DBCONV first" : "");
  }
  try {
    RootFile root = readRecords({bytes.subspan(start), name, start});
    root.model.rootVersion = version;
    readRootLabels(bytes.first(start), name, root);
    return root;
  } catch (const Error& error) {
    throw inputError("{}; {}", error.what(),
                     bytes.size() % kSectorBytes == 0 ? "the root file is damaged or cut short"
                                                      : "was it cut short, or transferred in ASCII mode?");
  }
}

}  // namespace tf
