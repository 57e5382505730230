#include "rootfile/chains/stranded_entries.h"

#include <algorithm>

namespace tf {
namespace {

// Keys are told apart by a 64-bit hash, so that even a wholly broken path needs 16 bytes an entry.
struct StrandedKey {
  std::uint64_t hash = 0;
  std::uint32_t lastPlace = 0;
  bool hasMaster = false;
};

class StrandedKeys {
 public:
  StrandedKeys(const PathView& path, const ChainLinks& links) {
    keys_.reserve(links.unplaced());
    for (SetScanner entries(path.detail()); entries.next();) {
      if (!links.isPlaced(entries.record())) keys_.push_back({hashBytes(path.searchValue(entries.media()))});
    }
    std::sort(keys_.begin(), keys_.end(), [](const auto& a, const auto& b) { return a.hash < b.hash; });
  }

  StrandedKey* find(Bytes key) {
    const std::uint64_t hash = hashBytes(key);
    const auto found = std::partition_point(keys_.begin(), keys_.end(), [&](const auto& k) { return k.hash < hash; });
    return found != keys_.end() && found->hash == hash ? &*found : nullptr;
  }

 private:
  std::vector<StrandedKey> keys_;
};

}  // namespace

std::uint64_t placeStrandedEntries(const PathView& path, ChainLinks& links, Findings& findings) {
  if (links.unplaced() == 0) return 0;
  StrandedKeys keys(path, links);
  for (SetScanner heads(path.master()); heads.next();) {
    if (StrandedKey* key = keys.find(path.key(heads.media()))) key->hasMaster = true;
  }
  for (SetScanner entries(path.detail()); entries.next();) {
    StrandedKey* key = links.isPlaced(entries.record()) ? keys.find(path.searchValue(entries.media())) : nullptr;
    if (key == nullptr) continue;
    key->lastPlace = std::max(key->lastPlace, static_cast<std::uint32_t>(links.placeOf(entries.record())));
  }

  std::uint64_t orphans = 0;
  for (SetScanner entries(path.detail()); entries.next();) {
    const Bytes value = path.searchValue(entries.media());
    StrandedKey* key = links.isPlaced(entries.record()) ? nullptr : keys.find(value);
    if (key == nullptr) continue;
    links.place(entries.record(), ++key->lastPlace);
    const Location location{path.detail().set().name, raw(entries.record()), raw(path.number())};
    if (key->hasMaster) {
      findings.add({kStrandedEntry, location,
                    fmt::format("it is stranded: the chain of {} does not reach it, so it takes place {}",
                                path.describeKey(value), key->lastPlace)});
    } else {
      ++orphans;
      findings.add(
          {kNoMaster, location,
           fmt::format("its key {} has no entry in the master {}", path.describeKey(value), path.master().set().name)});
    }
  }
  return orphans;
}

}  // namespace tf
