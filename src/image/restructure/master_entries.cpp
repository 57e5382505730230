#include "image/restructure/master_entries.h"

#include <algorithm>

#include "image/restructure/entry_conversion.h"

namespace tf {

MasterEntries::MasterEntries(const ChangeContext& change, SetNumber master, const ConvertedSets& sets,
                             ConvertedSet& result)
    : change_(change),
      number_(master),
      set_(change.match.after().set(master)),
      key_(change.match.after().extent(set_, set_.keyField)),
      sets_(sets),
      result_(result),
      wasAutomatic_(change.match.keepsKey(master) && change.match.formerSet(master)->kind == SetKind::Automatic) {
  const std::vector<DetailPath> paths = pathsTo(change.match.after(), master);
  const auto isKnown = [&](const DetailPath& path) { return sets.contains(path.detail); };
  if (set_.kind != SetKind::Automatic || !std::ranges::all_of(paths, isKnown)) return;
  std::unordered_set<std::string>& used = used_.emplace();
  for (const DetailPath& path : paths)
    forEachKeyOn(path, [&](std::string_view key, SequenceNumber /*row*/) { used.emplace(key); });
}

void MasterEntries::forEachKeyOn(const DetailPath& path, const KeyVisitor& visit) const {
  const Model& model = change_.match.after();
  const FieldExtent search = model.extent(model.set(path.detail), path.path->searchField);
  sets_.at(path.detail).entries.forEach([&](const SpooledEntry& spooled) {
    visit(asText(search.in(spooled.entry)), spooled.sequence);
  });
}

bool MasterEntries::admit(Bytes entry, SequenceNumber row) {
  std::string key(asText(key_.in(entry)));
  if (used_ && !used_->contains(key)) {
    unused_.add(row);
    return false;
  }
  if (present_.insert(std::move(key)).second) return true;
  repeated_.add(row);
  if (set_.kind == SetKind::Manual) repeats_.push_back(copyOf(entry));
  return false;
}

// Orphans that came from the source stay what they are.
bool MasterEntries::mayHaveOrphans(const DetailPath& path) const {
  const Path* former = change_.match.formerPath(path.detail, *path.path);
  const Table* table = change_.reach.oldTable(path.detail);
  return former != nullptr && table != nullptr && change_.reach.oldTable(number_) != nullptr &&
         table->links.at(former - change_.match.formerSet(path.detail)->paths.data()).hasOrphans;
}

void MasterEntries::provideFor(const DetailPath& path) {
  const Model& model = change_.match.after();
  ByteBuffer entry = emptyEntryOf(model, set_);
  std::unordered_set<std::string> added;
  RowTally orphans;
  forEachKeyOn(path, [&](std::string_view text, SequenceNumber row) {
    std::string key(text);
    if (present_.contains(key)) return;
    orphans.add(row);
    if (!added.insert(std::move(key)).second) return;
    copyBytes(asBytes(text), MutableBytes(entry).subspan(key_.offset));
    result_.highest = SequenceNumber{raw(result_.highest) + 1};
    result_.entries.add({result_.highest, {}, entry});
  });
  result_.masterEntriesAdded += added.size();
  present_.merge(added);
  // A master that had no table is only being written down.
  const bool wasImplied = wasAutomatic_ && change_.match.formerPath(path.detail, *path.path) != nullptr;
  if (set_.kind == SetKind::Automatic || wasImplied) return;
  const Set& detail = model.set(path.detail);
  const std::string& search = model.item(detail, path.path->searchField).name;
  result_.stakes.add({detail.name, search, orphans,
                      fmt::format("with a value of {} that the manual master {} lacks", search, set_.name),
                      fmt::format("adds such keys to {}, with its other items empty", set_.name)});
}

void MasterEntries::finish() {
  for (const DetailPath& path : pathsTo(change_.match.after(), number_)) {
    if (sets_.contains(path.detail) && !mayHaveOrphans(path)) provideFor(path);
  }
  // They follow every row in serial order, so that an export gives each key's first entry first.
  std::uint32_t record = result_.rejects.empty() ? 0 : raw(result_.rejects.back().record);
  for (ByteBuffer& entry : repeats_)
    result_.rejects.push_back({RecordNumber{++record}, result_.highest, std::move(entry)});

  const std::string& key = change_.match.after().item(set_, set_.keyField).name;
  result_.stakes.add({set_.name, key, repeated_, fmt::format("whose key {} would repeat another's", key),
                      set_.kind == SetKind::Manual ? "merges their chains, and keeps such entries whole in OT_REJECT"
                                                   : "merges their chains"});
  if (!wasAutomatic_)
    result_.stakes.add({set_.name, "", unused_, "with no detail, which an automatic master cannot keep", "drops them"});
  result_.masterEntriesRemoved = unused_.rows + repeated_.rows;
  result_.mergesKeys = repeated_.rows > 0;
  result_.differs |= result_.masterEntriesAdded + result_.masterEntriesRemoved > 0;
}

}  // namespace tf
