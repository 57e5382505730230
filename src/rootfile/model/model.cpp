#include "rootfile/model/model.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/values/codec.h"

namespace tf {
namespace {

Storage storageOf(ItemType type) {
  switch (type) {
    case ItemType::I:
    case ItemType::J: return Storage::Signed;
    case ItemType::K: return Storage::Unsigned;
    case ItemType::E: return Storage::IeeeReal;
    case ItemType::R: return Storage::HpReal;
    case ItemType::P: return Storage::Packed;
    case ItemType::Z: return Storage::Zoned;
    case ItemType::U:
    case ItemType::X: break;
  }
  return Storage::Text;
}

}  // namespace

std::size_t Item::subItemNibbles() const {
  const Storage storage = storageOf(type);
  if (storage == Storage::Packed) return length;
  return std::size_t{length} * (storage == Storage::Zoned || storage == Storage::Text ? 2 : 4);
}

Encoding Item::encoding() const {
  const Encoding natural{storageOf(type), subItemNibbles()};
  return natural.isSupported() ? natural : Encoding{Storage::Binary, natural.nibbles};
}

Encoding Item::wholeEncoding() const {
  if (count == 1) return encoding();
  return {storageOf(type) == Storage::Text ? Storage::Text : Storage::Binary, 2 * bytes()};
}

std::string Item::typeText() const { return fmt::format("{}{}{}", count, kItemTypeNames.of(type), length); }

std::vector<SetNumber> Model::setNumbers() const {
  std::vector<SetNumber> numbers;
  for (std::size_t i = 0; i < sets.size(); ++i) numbers.push_back(numberAt<SetNumber>(i));
  return numbers;
}

std::size_t Model::entryBytes(const Set& set) const {
  std::size_t bytes = 0;
  for (const ItemNumber field : set.fields) bytes += item(field).bytes();
  return bytes;
}

FieldExtent Model::extent(const Set& set, FieldNumber field) const {
  FieldExtent extent{0, item(set, field).bytes()};
  for (std::size_t i = 0; i < indexOf(field); ++i) extent.offset += item(set.fields[i]).bytes();
  return extent;
}

SetNumber Model::findSet(std::string_view nameOrNumber) const {
  std::vector<std::string> names;
  for (const SetNumber number : setNumbers()) {
    const bool isNumber = nameOrNumber == fmt::format("{}", number) || nameOrNumber == fmt::format("{:02}", number);
    if (isNumber || sameIgnoringCase(set(number).name, nameOrNumber)) return number;
    names.push_back(set(number).name);
  }
  throw usageError("{} has no set {}; its sets are {}", name, nameOrNumber, join(names, ", "));
}

void assignChainHeads(Model& model) {
  for (Set& set : model.sets) set.chainHeads = 0;
  for (Set& set : model.sets) {
    for (Path& path : set.paths) path.head = PathNumber{++model.sets.at(indexOf(path.master)).chainHeads};
  }
}

Model structureOf(const Model& model) {
  Model structure{.items = model.items, .sets = model.sets};
  for (Item& item : structure.items) item.access = {};
  for (Set& set : structure.sets) {
    set.access = {};
    set.capacity = 1;
    set.blockingFactor = 1;
  }
  return structure;
}

std::string describeValue(const Item& item, Bytes stored) {
  const Encoding encoding = item.wholeEncoding();
  std::string scratch(scratchBytesFor(encoding), '\0');
  const Reading reading = makeCodec(encoding)->decode(stored, scratch);
  return describe(reading.styles.bits() != 0 ? reading.cell : Cell::ofBinary(stored));
}

std::vector<SetNumber> selectSets(const Model& model, std::string_view selection) {
  std::vector<SetNumber> sets;
  for (const std::string_view part : split(selection, ',')) {
    const std::optional<SetKind> kind =
        part.starts_with('@') ? kSetKindLetters.find(upperCase(part.substr(1))) : std::nullopt;
    if (part != "@" && !kind) sets.push_back(model.findSet(trimmed(part)));
    for (const SetNumber set : model.setNumbers()) {
      if (part == "@" || model.set(set).kind == kind) sets.push_back(set);
    }
  }
  std::sort(sets.begin(), sets.end());
  sets.erase(std::unique(sets.begin(), sets.end()), sets.end());
  return sets;
}

}  // namespace tf
