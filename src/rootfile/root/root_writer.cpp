#include "rootfile/root/root_labels.h"
#include "rootfile/root/root_layout.h"

namespace tf {
namespace {

using namespace root_layout;  // NOLINT(google-build-using-namespace): this file is that layout's writer.

// Returns the new bytes, which are valid until the buffer grows again.
MutableBytes grow(ByteBuffer& buffer, std::size_t size) {
  buffer.resize(buffer.size() + size);
  return MutableBytes(buffer).last(size);
}

// Pads to a record boundary, and notes that record in the header.
std::size_t startTable(ByteBuffer& records, std::size_t headerOffset) {
  records.resize(roundUp(records.size(), kSectorBytes));
  store16(records, headerOffset, records.size() / kSectorBytes);
  return records.size();
}

void storePath(MutableBytes entry, std::uint16_t search, std::uint16_t sort, SetNumber otherSet, PathNumber otherPath) {
  store16(entry, path::kSearch, search);
  store16(entry, path::kSort, sort);
  entry[path::kOtherSet] = static_cast<std::uint8_t>(otherSet);
  entry[path::kOtherPath] = static_cast<std::uint8_t>(otherPath);
}

void appendPathTable(ByteBuffer& records, const Model& model, SetNumber number) {
  for (const Path& own : model.set(number).paths) {
    storePath(grow(records, path::kBytes), raw(own.searchField), raw(own.sortField.value_or(FieldNumber{})), own.master,
              own.head);
  }
  const MutableBytes heads = grow(records, path::kBytes * model.set(number).chainHeads);
  for (const SetNumber detailNumber : model.setNumbers()) {
    const Set& detail = model.set(detailNumber);
    for (std::size_t i = 0; i < detail.paths.size(); ++i) {
      const Path& related = detail.paths[i];
      if (related.master != number) continue;
      const ItemNumber sort = related.sortField ? detail.fields[indexOf(*related.sortField)] : ItemNumber{};
      storePath(heads.subspan(path::kBytes * indexOf(related.head)), raw(detail.fields[indexOf(related.searchField)]),
                raw(sort), detailNumber, numberAt<PathNumber>(i));
    }
  }
}

void appendControlBlock(ByteBuffer& records, const Model& model, SetNumber number) {
  const Set& set = model.set(number);
  const BlockLayout layout(model, set);
  const std::size_t fields = set.fields.size();
  const MutableBytes block = grow(records, control::kFields + kHalfword * (2 * fields + 1));
  store32(block, control::kCapacity, set.capacity);
  store16(block, control::kBlockLength, layout.blockBytes() / kHalfword);
  store16(block, control::kMediaLength, layout.mediaBytes / kHalfword);
  store16(block, control::kEntryLength, model.entryBytes(set) / kHalfword);
  block[control::kBlockingFactor] = set.blockingFactor;
  block[control::kPathCount] = static_cast<std::uint8_t>(set.chainHeads + set.paths.size());
  store16(block, control::kFieldCount, fields);
  const std::uint16_t primary = set.isMaster() ? raw(set.keyField) : raw(set.primaryPath.value_or(PathNumber{}));
  const bool hashed = set.isMaster() && isHashed(model.item(set, set.keyField).type);
  store16(block, control::kPrimary, primary | (hashed ? control::kHashedFlag : 0));
  store16(block, control::kPathTable, (block.size() - path::kBytes) / kHalfword);
  store32(block, control::kEndOfFile, divideRoundingUp(set.capacity, set.blockingFactor));
  store32(block, control::kMaxRecords, set.capacity);
  std::size_t displacement = layout.entryOffset;
  for (std::size_t i = 0; i < fields; ++i) {
    store16(block, control::kFields + kHalfword * i, raw(set.fields[i]));
    store16(block, control::kFields + kHalfword * (fields + i), displacement / kHalfword);
    displacement += model.item(set.fields[i]).bytes();
  }
  store16(block, block.size() - kHalfword, layout.mediaBytes / kHalfword);
  appendPathTable(records, model, number);
}

ByteBuffer formatHeader(const Model& model) {
  constexpr std::size_t kUsualTrailerHalfwords = 256;
  // Record 1 holds name hashes that only DBOPEN uses.
  ByteBuffer records(2 * kSectorBytes);
  records[header::kVersionLetter] = 'C';
  records[header::kVersionDigit] = model.rootVersion;
  storePadded(records, header::kName, header::kNameBytes, model.name);
  store16(records, header::kTrailerLength, kUsualTrailerHalfwords);
  std::size_t largestBlock = 0;
  for (const Set& set : model.sets) largestBlock = std::max(largestBlock, BlockLayout(model, set).blockBytes());
  store16(records, header::kLargestBlock, largestBlock / kHalfword);
  store16(records, header::kItemCount, model.items.size());
  store16(records, header::kSetCount, model.sets.size());
  return records;
}

}  // namespace

ByteBuffer formatRootFile(const Model& model) {
  ByteBuffer records = formatHeader(model);
  startTable(records, header::kItemTable);
  for (const Item& item : model.items) {
    const MutableBytes entry = grow(records, table::kEntryBytes);
    storePadded(entry, 0, table::kNameBytes, item.name);
    entry[table::kItemType] = kItemTypeNames.of(item.type)[0];
    entry[table::kItemCount] = item.count;
    entry[table::kItemLength] = item.length;
  }
  const std::size_t setTable = startTable(records, header::kSetTable);
  grow(records, table::kEntryBytes * model.sets.size());
  startTable(records, header::kControlBlocks);
  for (const SetNumber number : model.setNumbers()) {
    const MutableBytes entry = MutableBytes(records).subspan(setTable + table::kEntryBytes * indexOf(number));
    storePadded(entry, 0, table::kNameBytes, model.set(number).name);
    entry[table::kSetKind] = kSetKindLetters.of(model.set(number).kind)[0];
    store32(entry, table::kSetControlBlock, records.size() / kHalfword);
    appendControlBlock(records, model, number);
  }
  store32(records, header::kRootLength, records.size() / kHalfword);
  startTable(records, header::kDeviceClasses);
  fillBytes(grow(records, kDeviceClassBytes * model.sets.size()), ' ');
  records.resize(roundUp(records.size(), kSectorBytes));

  ByteBuffer file = model.hasSecurity ? formatRootLabels(model) : ByteBuffer();
  file.insert(file.end(), records.begin(), records.end());
  return file;
}

}  // namespace tf
