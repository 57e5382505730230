#include "image/import/capacities.h"

#include <algorithm>

#include "core/base/text.h"
#include "rootfile/model/model_check.h"

namespace tf::imports {
namespace {

constexpr FindingKind kCapacityRaised{"capacity-raised", Severity::Warning};

// Counts different keys by their hashes.
class KeyCounter {
 public:
  void add(Bytes key) {
    hashes_.push_back(hashBytes(key));
    if (hashes_.size() >= 2 * sorted_ + kLeastBatch) count();
  }

  std::uint64_t count() {
    const auto fresh = hashes_.begin() + static_cast<std::ptrdiff_t>(sorted_);
    std::sort(fresh, hashes_.end());
    std::inplace_merge(hashes_.begin(), fresh, hashes_.end());
    hashes_.erase(std::unique(hashes_.begin(), hashes_.end()), hashes_.end());
    return sorted_ = hashes_.size();
  }

 private:
  static constexpr std::size_t kLeastBatch = 1 << 16;
  std::vector<std::uint64_t> hashes_;
  std::size_t sorted_ = 0;
};

bool isPrime(std::uint64_t number) {
  for (std::uint64_t divisor = 2; divisor * divisor <= number; ++divisor) {
    if (number % divisor == 0) return false;
  }
  return true;
}

// A master stays a fifth empty and gets a prime, as DBAs size them. A detail gets whole blocks.
std::uint64_t capacityFor(const Set& set, std::uint64_t entries) {
  if (!set.isMaster()) return roundUp<std::uint64_t>(entries, set.blockingFactor);
  std::uint64_t capacity = entries + entries / 4;
  while (!isPrime(capacity)) ++capacity;
  return capacity;
}

void makeRoom(Set& set, std::uint64_t entries, Findings& findings) {
  if (entries <= set.capacity) return;
  if (entries > kMaxCapacity)
    throw inputError("the exports have {} entries for {}, and a set holds at most {}", entries, set.name, kMaxCapacity);
  const auto capacity = static_cast<std::uint32_t>(std::min<std::uint64_t>(capacityFor(set, entries), kMaxCapacity));
  findings.add({kCapacityRaised,
                {set.name},
                fmt::format("the exports have {} entries for it, so its capacity rises from {} to {}", entries,
                            set.capacity, capacity)});
  set.capacity = capacity;
}

}  // namespace

std::uint64_t raiseCapacities(Model& model, const EntryReaders& readers, const Job& job) {
  std::vector<KeyCounter> keys(model.sets.size());
  std::vector<std::uint64_t> entries(model.sets.size());
  std::uint64_t records = 0;
  job.progress.begin("Counting", readers.size(), "sets");
  for (std::size_t i = 0; i < readers.size(); ++i, job.progress.advance(1)) {
    if (!readers[i]) continue;
    const Set& set = model.sets[i];
    std::vector<std::pair<FieldExtent, KeyCounter*>> counted;
    if (set.isMaster()) counted.emplace_back(model.extent(set, set.keyField), &keys[i]);
    for (const Path& path : set.paths) {
      if (model.set(path.master).kind == SetKind::Automatic)
        counted.emplace_back(model.extent(set, path.searchField), &keys[indexOf(path.master)]);
    }
    const auto count = [&](const ExportRecord& record) {
      ++records;
      if (!record.problem.empty()) return;
      ++entries[i];
      for (const auto& [key, counter] : counted) counter->add(key.in(record.entry));
    };
    Findings reportedWhenLoading;
    readers[i]->read(count, reportedWhenLoading);
  }
  for (std::size_t i = 0; i < model.sets.size(); ++i)
    makeRoom(model.sets[i], model.sets[i].isMaster() ? keys[i].count() : entries[i], job.findings);
  return records;
}

}  // namespace tf::imports
