#include "rootfile/writing/master_writer.h"

namespace tf {

using master_record::kSynonymBackward;
using master_record::kSynonymCount;
using master_record::kSynonymForward;

namespace {

constexpr std::size_t kLongestSynonymWalk = 8;
constexpr std::size_t kLongestNearSearch = 128;

}  // namespace

std::optional<RecordNumber> knownPrimaryAddress(ItemType type, Bytes key, std::uint32_t capacity) {
  if (isHashed(type)) return std::nullopt;
  const auto low31Bits =
      static_cast<std::uint32_t>(loadBigEndian(key.last(std::min<std::size_t>(key.size(), 4))) & INT32_MAX);
  return RecordNumber{low31Bits % capacity == 0 ? capacity : low31Bits % capacity};
}

MasterWriter::MasterWriter(const Model& model, const Set& master, SetImage& image)
    : image_(image),
      key_(model.extent(master, master.keyField)),
      keyType_(model.item(master, master.keyField).type),
      capacity_(master.capacity) {}

RecordNumber MasterWriter::homeOf(Bytes key) const {
  return knownPrimaryAddress(keyType_, key, capacity_).value_or(numberAt<RecordNumber>(hashBytes(key) % capacity_));
}

bool MasterWriter::isPrimary(RecordNumber record) const {
  return image_.isOccupied(record) && load16(image_.media(record), kSynonymCount) != 0;
}

RecordNumber MasterWriter::find(Bytes key) const {
  RecordNumber record = homeOf(key);
  if (!isPrimary(record)) return RecordNumber::None;
  for (std::size_t steps = 0; steps < kLongestSynonymWalk; ++steps) {
    if (record == RecordNumber::None || sameBytes(keyOf(image_.entry(record)), key)) return record;
    record = image_.follow(image_.media(record), kSynonymForward);
  }
  const auto found = distant_.find(std::string(asText(key)));
  return found == distant_.end() ? RecordNumber::None : found->second;
}

RecordNumber MasterWriter::freeRecordNear(RecordNumber home) {
  const auto next = [&](RecordNumber record) { return numberAt<RecordNumber>(raw(record) % image_.room()); };
  for (std::size_t steps = 0; steps < kLongestNearSearch; ++steps, home = next(home)) {
    if (!image_.isOccupied(home)) return home;
  }
  // Consecutive keys fill long runs, which are not searched again for every secondary.
  while (image_.isOccupied(spare_)) spare_ = next(spare_);
  return spare_;
}

RecordNumber MasterWriter::add(Bytes entry) {
  const RecordNumber home = homeOf(keyOf(entry));
  if (!isPrimary(home)) {
    if (image_.isOccupied(home)) moveSecondary(home);
    image_.occupy(home, entry);
    store16(image_.media(home), kSynonymCount, 1);
    return home;
  }
  const RecordNumber record = freeRecordNear(home);
  const MutableBytes primary = image_.media(home);
  image_.occupy(record, entry);
  image_.point(image_.media(record), kSynonymBackward, image_.follow(primary, kSynonymBackward));
  linkSecondary(record, home);
  if (load16(primary, kSynonymCount) >= kLongestSynonymWalk) distant_.emplace(asText(keyOf(entry)), record);
  store16(primary, kSynonymCount, std::min(load16(primary, kSynonymCount) + 1, UINT16_MAX));
  return record;
}

void MasterWriter::remove(RecordNumber record) {
  const RecordNumber home = homeOf(keyOf(image_.entry(record)));
  const MutableBytes primary = image_.media(home);
  distant_.erase(std::string(asText(keyOf(image_.entry(record)))));
  if (record == home) {
    record = image_.follow(primary, kSynonymForward);
    if (record == RecordNumber::None) return image_.release(home);
    distant_.erase(std::string(asText(keyOf(image_.entry(record)))));
    const std::size_t heads = master_record::count(PathNumber{1});
    copyBytes(image_.media(record).subspan(heads), primary.subspan(heads));
  }
  const RecordNumber before = image_.follow(image_.media(record), kSynonymBackward);
  const RecordNumber after = image_.follow(image_.media(record), kSynonymForward);
  image_.point(before == RecordNumber::None ? primary : image_.media(before), kSynonymForward, after);
  image_.point(after == RecordNumber::None ? primary : image_.media(after), kSynonymBackward, before);
  store16(primary, kSynonymCount, std::max(load16(primary, kSynonymCount) - 1, 1));
  image_.release(record);
}

void MasterWriter::moveSecondary(RecordNumber from) {
  const RecordNumber to = freeRecordNear(from);
  image_.occupy(to, {});
  copyBytes(image_.media(from), image_.media(to));
  image_.release(from);
  if (const auto found = distant_.find(std::string(asText(keyOf(image_.entry(to))))); found != distant_.end())
    found->second = to;
  linkSecondary(to, homeOf(keyOf(image_.entry(to))));
}

void MasterWriter::linkSecondary(RecordNumber secondary, RecordNumber primary) {
  const auto neighbour = [&](std::size_t direction) {
    const RecordNumber record = image_.follow(image_.media(secondary), direction);
    return image_.media(record == RecordNumber::None ? primary : record);
  };
  image_.point(neighbour(kSynonymBackward), kSynonymForward, secondary);
  image_.point(neighbour(kSynonymForward), kSynonymBackward, secondary);
}

}  // namespace tf
