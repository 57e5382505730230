#include "image/emulator/image_model.h"

#include <algorithm>

namespace tf::test {
namespace {

std::string itemIn(const std::string& entry, FieldNumber field) { return entry.substr(2 * indexOf(field), 2); }

}  // namespace

ImageModel::ImageModel(Model schema) : schema_(std::move(schema)), sets_(schema_.sets.size()) { reopen(); }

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
    default: return read(set, recordOfKey(set, key), 17);
  }
}

ModelAnswer ImageModel::find(std::size_t set, std::size_t path, const std::string& key) {
  Currency& current = currency_[set];
  current.chain = {};
  if (recordOfKey(indexOf(schema_.sets[set].paths[path].master), key) == 0) return {17};
  const std::vector<int>& chain = sets_[set].chains[{path, key}];
  if (!chain.empty()) current.chain = {static_cast<int>(chain.size()), chain.back(), chain.front()};
  current.record = 0;
  current.path = path;
  current.checksLinks = true;
  return {0, 0, 0, current.chain};
}

ModelAnswer ImageModel::put(std::size_t set, const std::optional<ItemPlaces>& list, const std::string& values) {
  const Set& shape = schema_.sets[set];
  Contents& contents = sets_[set];
  Currency& current = currency_[set];
  if (shape.kind == SetKind::Automatic) return {-24};
  if (list) current.list = *list;
  for (std::size_t item = 0; item < shape.fields.size(); ++item) {
    if (isCritical(set, item) && std::ranges::count(current.list, item) == 0) return {-53};
  }
  const std::string entry = withListed(set, std::string(values.size(), '\0'), values);
  if (shape.isMaster() && recordOfKey(set, entry.substr(0, 2)) != 0) return {43};
  if (const int condition = missingMaster(set, entry)) return {condition};
  const bool reuses = !contents.freed.empty() && !highWaterMarkPut_;
  int record = 0;
  if (reuses) {
    record = contents.freed.back();
    contents.freed.pop_back();
  } else {
    record = shape.isMaster() ? --lastUnplaced_ : ++contents.highWaterMark;
  }
  contents.entries[record] = entry;
  for (std::size_t path = 0; path < shape.paths.size(); ++path) link(set, path, record);
  settleAutomaticMasters();
  moveTo(set, record);
  if (!shape.isMaster()) current.chain.count = static_cast<int>(chainOf(set, current.path, record).size());
  current.checksLinks = false;
  return reportPosition(set);
}

ModelAnswer ImageModel::update(std::size_t set, const std::optional<ItemPlaces>& list, const std::string& values) {
  const Set& shape = schema_.sets[set];
  Currency& current = currency_[set];
  if (list) current.list = *list;
  if (!sets_[set].entries.contains(current.record)) return {17};
  std::string& entry = sets_[set].entries[current.record];
  const std::string after = withListed(set, entry, values);
  const auto changes = [&](FieldNumber field) { return itemIn(entry, field) != itemIn(after, field); };
  for (const std::size_t item : current.list) {
    if (isCritical(set, item) && changes(numberAt<FieldNumber>(item)) && (shape.isMaster() || !criticalUpdate_))
      return {.condition = 41, .pathCondition = 0};
  }
  if (const int condition = missingMaster(set, after)) return {.condition = 41, .pathCondition = condition};
  std::vector<std::size_t> relinked;
  for (std::size_t index = 0; index < shape.paths.size(); ++index) {
    const Path& path = shape.paths[index];
    if (changes(path.searchField) || changes(path.sortField.value_or(path.searchField))) relinked.push_back(index);
  }
  for (const std::size_t path : relinked) std::erase(chainOf(set, path, current.record), current.record);
  entry = after;
  for (const std::size_t path : relinked) link(set, path, current.record);
  settleAutomaticMasters();
  current.checksLinks = false;
  return reportPosition(set);
}

ModelAnswer ImageModel::erase(std::size_t set) {
  const Set& shape = schema_.sets[set];
  Contents& contents = sets_[set];
  const int record = currency_[set].record;
  if (shape.kind == SetKind::Automatic) return {-24};
  if (!contents.entries.contains(record)) return {17};
  if (shape.isMaster() && hasDetails(set, contents.entries[record].substr(0, 2))) return {44};
  for (std::size_t path = 0; path < shape.paths.size(); ++path) std::erase(chainOf(set, path, record), record);
  contents.entries.erase(record);
  currency_[set].checksLinks = false;
  if (shape.isMaster()) return {0, 0, record, ChainWords{}};
  contents.freed.push_back(record);
  settleAutomaticMasters();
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
  beforeTransaction_ = sets_;
  return {};
}

ModelAnswer ImageModel::end(bool commits) {
  if (!beforeTransaction_) return {-223};
  if (!commits) sets_ = *beforeTransaction_;
  beforeTransaction_.reset();
  return {};
}

std::string ImageModel::inBuffer(std::size_t set, const std::optional<ItemPlaces>& list,
                                 const std::string& entry) const {
  std::string buffer;
  for (const std::size_t item : list.value_or(currency_[set].list)) buffer += entry.substr(2 * item, 2);
  return buffer;
}

int ImageModel::highestRecord(std::size_t set) const {
  return sets_[set].entries.empty() ? 0 : sets_[set].entries.rbegin()->first;
}

std::optional<std::pair<std::size_t, std::string>> ImageModel::unplacedKey() const {
  for (std::size_t set = 0; set < sets_.size(); ++set) {
    const auto& entries = sets_[set].entries;
    if (!entries.empty() && entries.begin()->first < 0) return std::pair(set, entries.begin()->second.substr(0, 2));
  }
  return std::nullopt;
}

bool ImageModel::place(std::size_t set, const std::string& key, int record) {
  auto entry = sets_[set].entries.extract(recordOfKey(set, key));
  if (currency_[set].record == entry.key()) currency_[set].record = record;
  entry.key() = record;
  return record > 0 && sets_[set].entries.insert(std::move(entry)).inserted;
}

bool ImageModel::isCritical(std::size_t set, std::size_t item) const {
  if (schema_.sets[set].isMaster()) return item == 0;
  const auto field = numberAt<FieldNumber>(item);
  return std::ranges::any_of(schema_.sets[set].paths,
                             [&](const Path& path) { return path.searchField == field || path.sortField == field; });
}

int ImageModel::recordOfKey(std::size_t master, const std::string& key) const {
  for (const auto& [record, entry] : sets_[master].entries) {
    if (entry.starts_with(key)) return record;
  }
  return 0;
}

int ImageModel::missingMaster(std::size_t set, const std::string& entry) const {
  int condition = 100;
  for (const Path& path : schema_.sets[set].paths) {
    ++condition;
    const bool isManual = schema_.set(path.master).kind == SetKind::Manual;
    if (isManual && recordOfKey(indexOf(path.master), itemIn(entry, path.searchField)) == 0) return condition;
  }
  return 0;
}

int ImageModel::serialNeighbour(std::size_t set, bool forward) const {
  const auto& entries = sets_[set].entries;
  const int current = currency_[set].record;
  if (forward) return entries.upper_bound(current) == entries.end() ? 0 : entries.upper_bound(current)->first;
  const auto above = current == 0 ? entries.end() : entries.lower_bound(current);
  return above == entries.begin() ? 0 : std::prev(above)->first;
}

std::string ImageModel::withListed(std::size_t set, std::string entry, const std::string& values) const {
  for (const std::size_t item : currency_[set].list) entry.replace(2 * item, 2, values, 2 * item, 2);
  return entry;
}

bool ImageModel::hasDetails(std::size_t master, const std::string& key) {
  for (std::size_t set = 0; set < sets_.size(); ++set) {
    const std::vector<Path>& paths = schema_.sets[set].paths;
    for (std::size_t path = 0; path < paths.size(); ++path) {
      if (indexOf(paths[path].master) == master && !sets_[set].chains[{path, key}].empty()) return true;
    }
  }
  return false;
}

std::vector<int>& ImageModel::chainOf(std::size_t set, std::size_t path, int record) {
  return sets_[set].chains[{path, itemIn(sets_[set].entries.at(record), schema_.sets[set].paths[path].searchField)}];
}

void ImageModel::link(std::size_t set, std::size_t path, int record) {
  std::vector<int>& chain = chainOf(set, path, record);
  auto place = chain.end();
  if (const std::optional<FieldNumber> sortField = schema_.sets[set].paths[path].sortField) {
    const std::size_t from = 2 * indexOf(*sortField);
    const auto& entries = sets_[set].entries;
    while (place != chain.begin() && entries.at(place[-1]).substr(from) > entries.at(record).substr(from)) --place;
  }
  chain.insert(place, record);
}

void ImageModel::settleAutomaticMasters() {
  for (std::size_t set = 0; set < sets_.size(); ++set) {
    if (schema_.sets[set].kind == SetKind::Automatic)
      std::erase_if(sets_[set].entries, [&](const auto& entry) { return !hasDetails(set, entry.second); });
    for (const auto& [pathAndKey, chain] : sets_[set].chains) {
      const std::size_t master = indexOf(schema_.sets[set].paths[pathAndKey.first].master);
      if (!chain.empty() && recordOfKey(master, pathAndKey.second) == 0)
        sets_[master].entries[--lastUnplaced_] = pathAndKey.second;
    }
  }
}

void ImageModel::moveTo(std::size_t set, int record) {
  Currency& current = currency_[set];
  current.record = record;
  current.checksLinks = true;
  current.chain = {1};
  if (schema_.sets[set].isMaster()) return;
  const std::vector<int>& chain = chainOf(set, current.path, record);
  const auto place = std::ranges::find(chain, record);
  current.chain = {0, place == chain.begin() ? 0 : place[-1], place + 1 == chain.end() ? 0 : place[1]};
}

ModelAnswer ImageModel::read(std::size_t set, int record, int otherwise) {
  if (!sets_[set].entries.contains(record)) return {otherwise};
  moveTo(set, record);
  ModelAnswer answer = reportPosition(set);
  answer.data = inBuffer(set, std::nullopt, sets_[set].entries[record]);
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
  return {0, static_cast<int>(currency_[set].list.size()), currency_[set].record, currency_[set].chain};
}

}  // namespace tf::test
