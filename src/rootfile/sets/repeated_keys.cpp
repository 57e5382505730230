#include "rootfile/sets/repeated_keys.h"

#include <algorithm>
#include <map>

namespace tf {
namespace {

std::uint64_t tagOfKey(Bytes key) { return hashBytes(key) << 32; }
bool haveSameTag(std::uint64_t a, std::uint64_t b) { return a >> 32 == b >> 32; }
RecordNumber taggedRecord(std::uint64_t tagged) { return static_cast<RecordNumber>(tagged & UINT32_MAX); }

}  // namespace

MasterKeyIndex::MasterKeyIndex(const Model& model, const DataSet& master)
    : master_(&master), key_(model.extent(master.set(), master.set().keyField)) {
  for (SetScanner entries(master); entries.next();)
    tagged_.push_back(tagOfKey(key_.in(entries.entry())) | raw(entries.record()));
  std::sort(tagged_.begin(), tagged_.end());
}

MasterKeyIndex::Found MasterKeyIndex::find(Bytes key, ByteBuffer& buffer) const {
  const std::uint64_t tag = tagOfKey(key);
  for (auto at = std::ranges::lower_bound(tagged_, tag); at != tagged_.end() && haveSameTag(*at, tag); ++at) {
    const Bytes entry = master_->readEntry(taggedRecord(*at), buffer);
    if (!entry.empty() && sameBytes(key_.in(entry), key)) return {taggedRecord(*at), entry};
  }
  return {};
}

RepeatedKeys MasterKeyIndex::repeats() const {
  RepeatedKeys found;
  ByteBuffer buffer;
  for (auto run = tagged_.begin(); run != tagged_.end();) {
    const auto end = std::find_if(run, tagged_.end(), [&](std::uint64_t other) { return !haveSameTag(other, *run); });
    std::map<std::string, RecordNumber> originals;
    for (auto member = run; end - run > 1 && member != end; ++member) {
      const RecordNumber record = taggedRecord(*member);
      const Bytes entry = master_->readEntry(record, buffer);
      if (entry.empty()) continue;
      const auto [original, isFirst] = originals.emplace(asText(key_.in(entry)), record);
      if (!isFirst) found.push_back({record, original->second});
    }
    run = end;
  }
  std::sort(found.begin(), found.end(), [](const auto& a, const auto& b) { return a.record < b.record; });
  return found;
}

RepeatedKeys findRepeatedKeys(const Model& model, const DataSet& master) {
  return master.set().isMaster() ? MasterKeyIndex(model, master).repeats() : RepeatedKeys();
}

const RepeatedKey* findRepeat(const RepeatedKeys& repeats, RecordNumber record) {
  const auto found = std::lower_bound(repeats.begin(), repeats.end(), record,
                                      [](const RepeatedKey& repeat, RecordNumber at) { return repeat.record < at; });
  return found != repeats.end() && found->record == record ? &*found : nullptr;
}

Finding findingOfRepeat(const Model& model, const Set& master, const RepeatedKey& repeat, Bytes entry) {
  const std::string key =
      describeValue(model.item(master, master.keyField), model.extent(master, master.keyField).in(entry));
  return {kRepeatedKey,
          {master.name, raw(repeat.record)},
          fmt::format("its key {} repeats that of record {}", key, repeat.original)};
}

void reportRepeats(const Model& model, const DataSet& master, const RepeatedKeys& repeats, std::string_view consequence,
                   Findings& findings) {
  ByteBuffer buffer;
  for (const RepeatedKey& repeat : repeats) {
    const Bytes entry = master.readEntry(repeat.record, buffer);
    if (entry.empty()) throw inputError("{} no longer has record {}", master.set().name, repeat.record);
    Finding fault = findingOfRepeat(model, master.set(), repeat, entry);
    fault.message += consequence;
    findings.add(std::move(fault));
  }
}

}  // namespace tf
