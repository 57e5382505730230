#include "image/writers/model_entries.h"

#include <algorithm>
#include <set>
#include <utility>

namespace tf::test {
namespace {

constexpr std::ptrdiff_t kTiesInTurn = 64;

}  // namespace

ModelEntries::ModelEntries(Model schema)
    : schema_(std::move(schema)), sets_(schema_.sets.size()), highestUsed_(schema_.sets.size()) {
  for (const Set& set : schema_.sets) {
    extents_.emplace_back();
    for (std::size_t field = 0; field < set.fields.size(); ++field)
      extents_.back().push_back(schema_.extent(set, numberAt<FieldNumber>(field)));
  }
}

std::string ModelEntries::itemIn(std::size_t set, const std::string& entry, std::size_t field) const {
  return entry.substr(extent(set, field).offset, extent(set, field).size);
}

std::string ModelEntries::keyOn(std::size_t set, std::size_t path, const std::string& entry) const {
  return itemIn(set, entry, indexOf(schema_.sets[set].paths[path].searchField));
}

const std::vector<int>& ModelEntries::chain(std::size_t set, std::size_t path, const std::string& key) const {
  static const std::vector<int> none;
  const auto found = sets_[set].chains.find({path, key});
  return found == sets_[set].chains.end() ? none : found->second;
}

int ModelEntries::recordOfKey(std::size_t master, const std::string& key) const {
  for (const auto& [record, entry] : of(master)) {
    if (entry.starts_with(key)) return record;
  }
  return 0;
}

bool ModelEntries::hasDetails(std::size_t master, const std::string& key) const {
  for (std::size_t set = 0; set < sets_.size(); ++set) {
    const std::vector<Path>& paths = schema_.sets[set].paths;
    for (std::size_t path = 0; path < paths.size(); ++path) {
      if (indexOf(paths[path].master) == master && !chain(set, path, key).empty()) return true;
    }
  }
  return false;
}

std::optional<std::size_t> ModelEntries::pathWithoutMaster(std::size_t set, const std::string& entry) const {
  const std::vector<Path>& paths = schema_.sets[set].paths;
  for (std::size_t path = 0; path < paths.size(); ++path) {
    const bool isManual = schema_.set(paths[path].master).kind == SetKind::Manual;
    if (isManual && recordOfKey(indexOf(paths[path].master), keyOn(set, path, entry)) == 0) return path;
  }
  return std::nullopt;
}

int ModelEntries::add(std::size_t set, const std::string& entry, ChangedBy writer, bool reuses, int reported) {
  Contents& contents = sets_[set];
  int record = 0;
  if (schema_.sets[set].isMaster()) {
    record = --lastUnplaced_;
  } else if (reuses && !contents.freed.empty()) {
    record = contents.freed.back();
    contents.freed.pop_back();
  } else {
    record = std::clamp(reported, contents.highWaterMark + 1, highestUsed_[set] + 1);
    contents.highWaterMark = highestUsed_[set] = record;
  }
  contents.entries[record] = entry;
  for (std::size_t path = 0; path < schema_.sets[set].paths.size(); ++path) link(set, path, record, writer);
  return record;
}

void ModelEntries::change(std::size_t set, const ByRecord& changed, ChangedBy writer, const OrderOnPath& order) {
  const std::vector<Path>& paths = schema_.sets[set].paths;
  std::vector<std::set<int>> moved(paths.size());
  std::vector<std::string> former;
  for (const auto& row : changed) {
    std::string& entry = sets_[set].entries.at(row.first);
    const auto differs = [&](FieldNumber field) {
      return itemIn(set, entry, indexOf(field)) != itemIn(set, row.second, indexOf(field));
    };
    for (std::size_t path = 0; path < paths.size(); ++path) {
      const FieldNumber search = paths[path].searchField;
      if (!differs(search) && !differs(paths[path].sortField.value_or(search))) continue;
      moved[path].insert(row.first);
      unlink(set, path, row.first);
    }
    former.push_back(std::exchange(entry, row.second));
  }
  for (std::size_t path = 0; path < paths.size(); ++path) {
    if (moved[path].empty()) continue;
    for (const int record : order(path)) {
      if (moved[path].contains(record)) link(set, path, record, writer);
    }
  }
  if (writer == ChangedBy::Sql) return;
  for (const std::string& entry : former) dropUnusedMasters(set, entry);
}

void ModelEntries::erase(std::size_t set, int record, ChangedBy writer) {
  for (std::size_t path = 0; path < schema_.sets[set].paths.size(); ++path) unlink(set, path, record);
  const std::string entry = sets_[set].entries.extract(record).mapped();
  if (writer == ChangedBy::Sql) return;
  sets_[set].freed.push_back(record);
  dropUnusedMasters(set, entry);
}

bool ModelEntries::renumber(std::size_t master, int from, int to) {
  auto entry = sets_[master].entries.extract(from);
  entry.key() = to;
  return to > 0 && sets_[master].entries.insert(std::move(entry)).inserted;
}

void ModelEntries::link(std::size_t set, std::size_t path, int record, ChangedBy writer) {
  const Path& shape = schema_.sets[set].paths[path];
  const std::string key = keyOn(set, path, of(set).at(record));
  if (recordOfKey(indexOf(shape.master), key) == 0) sets_[indexOf(shape.master)].entries[--lastUnplaced_] = key;
  std::vector<int>& records = sets_[set].chains[{path, key}];
  auto place = records.end();
  if (shape.sortField) {
    const FieldExtent sortItem = extent(set, indexOf(*shape.sortField));
    const auto compared = [&](int which) {
      return std::string_view(of(set).at(which))
          .substr(sortItem.offset, writer == ChangedBy::Sql ? sortItem.size : std::string_view::npos);
    };
    const std::string_view own = compared(record);
    while (place != records.begin() && compared(place[-1]) > own) --place;
    const bool passedManyTies = records.end() - place >= kTiesInTurn &&
                                compared(place[kTiesInTurn - 1]).starts_with(own.substr(0, sortItem.size));
    if (passedManyTies && storedOrder_) {
      std::vector<int> stored = storedOrder_(set, path);
      std::erase_if(stored, [&](int other) { return keyOn(set, path, of(set).at(other)) != key; });
      const auto found =
          records.begin() + std::min(std::ranges::find(stored, record) - stored.begin(), std::ssize(records));
      if (found < place && compared(*found) > own && (found == records.begin() || compared(found[-1]) <= own))
        place = found;
    }
  }
  records.insert(place, record);
}

void ModelEntries::unlink(std::size_t set, std::size_t path, int record) {
  std::erase(sets_[set].chains[{path, keyOn(set, path, of(set).at(record))}], record);
}

void ModelEntries::dropUnusedMasters(std::size_t set, const std::string& formerEntry) {
  const std::vector<Path>& paths = schema_.sets[set].paths;
  for (std::size_t path = 0; path < paths.size(); ++path) {
    const std::size_t master = indexOf(paths[path].master);
    const std::string key = keyOn(set, path, formerEntry);
    if (schema_.sets[master].kind == SetKind::Automatic && !hasDetails(master, key))
      sets_[master].entries.erase(recordOfKey(master, key));
  }
}

}  // namespace tf::test
