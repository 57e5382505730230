#include "rootfile/sets/repeated_keys.h"

#include <algorithm>
#include <map>

namespace tf {

RepeatedKeys findRepeatedKeys(const Model& model, const DataSet& master) {
  if (!master.set().isMaster()) return {};
  const FieldExtent key = model.extent(master.set(), master.set().keyField);
  // The key's hash above its record number: sorting brings equal keys together, in record order.
  std::vector<std::uint64_t> tagged;
  for (SetScanner scanner(master); scanner.next();) {
    tagged.push_back(hashBytes(key.in(scanner.entry())) << 32 | raw(scanner.record()));
  }
  std::sort(tagged.begin(), tagged.end());

  RepeatedKeys repeats;
  ByteBuffer buffer;
  for (auto run = tagged.begin(); run != tagged.end();) {
    const auto end = std::find_if(run, tagged.end(), [&](std::uint64_t other) { return other >> 32 != *run >> 32; });
    std::map<std::string, RecordNumber> originals;
    for (auto member = run; end - run > 1 && member != end; ++member) {
      const auto record = static_cast<RecordNumber>(*member & UINT32_MAX);
      const Bytes media = master.readRecord(record, buffer);
      if (media.empty()) continue;
      const auto [original, isFirst] =
          originals.emplace(asText(key.in(media.subspan(master.layout().entryOffset))), record);
      if (!isFirst) repeats.push_back({record, original->second});
    }
    run = end;
  }
  std::sort(repeats.begin(), repeats.end(), [](const auto& a, const auto& b) { return a.record < b.record; });
  return repeats;
}

const RepeatedKey* findRepeat(const RepeatedKeys& repeats, RecordNumber record) {
  const auto found = std::lower_bound(repeats.begin(), repeats.end(), record,
                                      [](const RepeatedKey& repeat, RecordNumber at) { return repeat.record < at; });
  return found != repeats.end() && found->record == record ? &*found : nullptr;
}

}  // namespace tf
