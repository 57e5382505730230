#include "image/writers/image_model.h"

#include <algorithm>
#include <utility>

namespace tf::test {

ImageModel::ImageModel(Model schema) : entries_(std::move(schema)) { reopen(); }

void ImageModel::reopen() {
  currency_.clear();
  for (const Set& set : schema_.sets) currency_.push_back({.path = indexOf(set.primaryPath.value_or(PathNumber{1}))});
  criticalUpdate_ = highWaterMarkPut_ = false;
}

ModelAnswer ImageModel::get(std::size_t set, int mode, const std::optional<ItemPlaces>& list, int number,
                            const std::string& key) {
  if (mode >= 7 && !schema_.sets[set].isMaster()) return {-31};
  if (list) currency_[set].list = *list;
  const bool isBeyond = std::cmp_greater(number, schema_.sets[set].capacity) && number > highestRecord(set);
  switch (mode) {
    case 1: return read(set, currency_[set].record, 17);
    case 2: return read(set, serialNeighbour(set, true), 11);
    case 3: return read(set, serialNeighbour(set, false), 10);
    case 4: return number < 1 ? ModelAnswer{12} : read(set, number, isBeyond ? 13 : 17);
    case 5:
    case 6: return follow(set, mode == 5);
    default: return read(set, entries_.recordOfKey(set, key), 17);
  }
}

ModelAnswer ImageModel::find(std::size_t set, std::size_t path, const std::string& key) {
  Currency& current = currency_[set];
  current.chain = {};
  if (entries_.recordOfKey(indexOf(schema_.sets[set].paths[path].master), key) == 0) return {17};
  const std::vector<int>& chain = entries_.chain(set, path, key);
  if (!chain.empty()) current.chain = {static_cast<int>(chain.size()), chain.back(), chain.front()};
  current.record = 0;
  current.path = path;
  current.checksLinks = true;
  return {0, 0, 0, current.chain};
}

ModelAnswer ImageModel::put(std::size_t set, const std::optional<ItemPlaces>& list, const std::string& values,
                            int reported) {
  const Set& shape = schema_.sets[set];
  Currency& current = currency_[set];
  if (shape.kind == SetKind::Automatic) return {-24};
  if (list) current.list = *list;
  for (std::size_t item = 0; item < shape.fields.size(); ++item) {
    if (isCritical(set, item) && std::ranges::count(current.list, item) == 0) return {-53};
  }
  const std::string entry = withListed(set, std::string(values.size(), '\0'), values);
  if (shape.isMaster() && entries_.recordOfKey(set, entries_.itemIn(set, entry, 0)) != 0) return {43};
  if (const int condition = missingMaster(set, entry)) return {condition};
  moveTo(set, entries_.add(set, entry, ChangedBy::Libot, !highWaterMarkPut_, reported));
  if (!shape.paths.empty()) current.chain.count = static_cast<int>(currentChain(set).size());
  current.checksLinks = false;
  return reportPosition(set);
}

ModelAnswer ImageModel::update(std::size_t set, const std::optional<ItemPlaces>& list, const std::string& values) {
  const Set& shape = schema_.sets[set];
  Currency& current = currency_[set];
  if (list) current.list = *list;
  if (!entries_.of(set).contains(current.record)) return {17};
  const std::string entry = entries_.of(set).at(current.record);
  const std::string after = withListed(set, entry, values);
  const auto changes = [&](std::size_t item) {
    return entries_.itemIn(set, entry, item) != entries_.itemIn(set, after, item);
  };
  for (const std::size_t item : current.list) {
    if (isCritical(set, item) && changes(item) && (shape.isMaster() || !criticalUpdate_))
      return {.condition = 41, .pathCondition = 0};
  }
  if (const int condition = missingMaster(set, after)) return {.condition = 41, .pathCondition = condition};
  entries_.change(set, {{current.record, after}}, ChangedBy::Libot,
                  [&](std::size_t /*path*/) { return std::vector{current.record}; });
  current.checksLinks = false;
  return reportPosition(set);
}

ModelAnswer ImageModel::erase(std::size_t set) {
  const Set& shape = schema_.sets[set];
  const int record = currency_[set].record;
  if (shape.kind == SetKind::Automatic) return {-24};
  if (!entries_.of(set).contains(record)) return {17};
  if (shape.isMaster() && entries_.hasDetails(set, entries_.itemIn(set, entries_.of(set).at(record), 0))) return {44};
  entries_.erase(set, record, ChangedBy::Libot);
  currency_[set].checksLinks = false;
  if (shape.isMaster()) return {0, 0, record, ChainWords{}};
  return {0, 0, record};
}

ModelAnswer ImageModel::close(std::size_t set, int mode) {
  if (mode == 2 && beforeTransaction_) return {-232};
  currency_[set].record = 0;
  currency_[set].chain = {};
  return {};
}

ModelAnswer ImageModel::control(int mode) {
  (mode <= 6 ? criticalUpdate_ : highWaterMarkPut_) = mode % 2 == 1;
  return {};
}

ModelAnswer ImageModel::begin() {
  if (beforeTransaction_) return {-221};
  beforeTransaction_ = entries_;
  return {};
}

ModelAnswer ImageModel::end(bool commits) {
  if (!beforeTransaction_) return {-223};
  if (!commits) entries_.undoTo(*beforeTransaction_);
  beforeTransaction_.reset();
  return {};
}

std::optional<std::string> ImageModel::currentEntry(std::size_t set) const {
  const auto found = entries_.of(set).find(currency_[set].record);
  return found == entries_.of(set).end() ? std::nullopt : std::optional(found->second);
}

std::string ImageModel::inBuffer(std::size_t set, const std::optional<ItemPlaces>& list,
                                 const std::string& entry) const {
  std::string buffer;
  for (const std::size_t item : list.value_or(currency_[set].list)) buffer += entries_.itemIn(set, entry, item);
  return buffer;
}

int ImageModel::highestRecord(std::size_t set) const {
  return entries_.of(set).empty() ? 0 : entries_.of(set).rbegin()->first;
}

std::optional<std::pair<std::size_t, std::string>> ImageModel::unplacedKey() const {
  for (std::size_t set = 0; set < schema_.sets.size(); ++set) {
    const auto& entries = entries_.of(set);
    if (!entries.empty() && entries.begin()->first < 0)
      return std::pair(set, entries_.itemIn(set, entries.begin()->second, 0));
  }
  return std::nullopt;
}

bool ImageModel::place(std::size_t set, const std::string& key, int record) {
  const int unplaced = entries_.recordOfKey(set, key);
  if (currency_[set].record == unplaced) currency_[set].record = record;
  return entries_.renumber(set, unplaced, record);
}

bool ImageModel::isCritical(std::size_t set, std::size_t item) const {
  if (schema_.sets[set].isMaster()) return item == 0;
  const auto field = numberAt<FieldNumber>(item);
  return std::ranges::any_of(schema_.sets[set].paths,
                             [&](const Path& path) { return path.searchField == field || path.sortField == field; });
}

int ImageModel::missingMaster(std::size_t set, const std::string& entry) const {
  const std::optional<std::size_t> path = entries_.pathWithoutMaster(set, entry);
  return path ? 101 + static_cast<int>(*path) : 0;
}

int ImageModel::serialNeighbour(std::size_t set, bool forward) const {
  const auto& entries = entries_.of(set);
  const int current = currency_[set].record;
  if (forward) return entries.upper_bound(current) == entries.end() ? 0 : entries.upper_bound(current)->first;
  const auto above = current == 0 ? entries.end() : entries.lower_bound(current);
  return above == entries.begin() ? 0 : std::prev(above)->first;
}

std::string ImageModel::withListed(std::size_t set, std::string entry, const std::string& values) const {
  for (const std::size_t item : currency_[set].list) {
    const FieldExtent extent = entries_.extent(set, item);
    entry.replace(extent.offset, extent.size, values, extent.offset, extent.size);
  }
  return entry;
}

const std::vector<int>& ImageModel::currentChain(std::size_t set) const {
  const Currency& current = currency_[set];
  return entries_.chain(set, current.path, entries_.keyOn(set, current.path, entries_.of(set).at(current.record)));
}

void ImageModel::moveTo(std::size_t set, int record) {
  Currency& current = currency_[set];
  current.record = record;
  current.checksLinks = true;
  current.chain = {schema_.sets[set].isMaster() ? 1 : 0};
  if (schema_.sets[set].paths.empty()) return;
  const std::vector<int>& chain = currentChain(set);
  const auto place = std::ranges::find(chain, record);
  current.chain = {0, place == chain.begin() ? 0 : place[-1], place + 1 == chain.end() ? 0 : place[1]};
}

ModelAnswer ImageModel::read(std::size_t set, int record, int otherwise) {
  if (!entries_.of(set).contains(record)) return {otherwise};
  moveTo(set, record);
  ModelAnswer answer = reportPosition(set);
  answer.data = inBuffer(set, std::nullopt, entries_.of(set).at(record));
  return answer;
}

ModelAnswer ImageModel::follow(std::size_t set, bool forward) {
  const Currency from = currency_[set];
  const int next = forward ? from.chain.forward : from.chain.backward;
  if (next == 0) return {forward ? 15 : 14};
  ModelAnswer answer = read(set, next, 18);
  const ChainWords& reached = currency_[set].chain;
  if (from.checksLinks && (forward ? reached.backward : reached.forward) != from.record) return {18};
  return answer;
}

ModelAnswer ImageModel::reportPosition(std::size_t set) {
  std::size_t bytes = 0;
  for (const std::size_t item : currency_[set].list) bytes += entries_.extent(set, item).size;
  return {0, static_cast<int>(bytes / kHalfword), currency_[set].record, currency_[set].chain};
}

}  // namespace tf::test
