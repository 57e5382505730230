#include "core/plan/column_profile.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace tf {

void ColumnProfile::merge(const ColumnProfile& other) {
  for (std::size_t i = 0; i < countByStyles_.size(); ++i) countByStyles_.at(i) += other.countByStyles_.at(i);
  nulls_ += other.nulls_;
  for (const Pattern& pattern : other.nullPatterns_) addNull(pattern.bytes, pattern.count);
}

std::uint64_t ColumnProfile::seen() const {
  return std::accumulate(countByStyles_.begin(), countByStyles_.end(), nulls_);
}

std::uint64_t ColumnProfile::departures(Style style) const {
  std::uint64_t count = 0;
  for (std::size_t bits = 0; bits < countByStyles_.size(); ++bits) {
    if (!StyleSet::fromBits(bits).has(style)) count += countByStyles_.at(bits);
  }
  return count;
}

Style ColumnProfile::usualStyle() const {
  Style best = Style::Plain;
  for (std::size_t i = 0; i < kStyleNames.words.size(); ++i) {
    if (departures(static_cast<Style>(i)) < departures(best)) best = static_cast<Style>(i);
  }
  return best;
}

// The Misra-Gries summary: a pattern behind more than a ninth of the NULLs is sure to stay among the eight.
void ColumnProfile::addNull(Bytes stored, std::uint64_t count) {
  constexpr std::size_t kPatterns = 8;

  const auto known = std::find_if(nullPatterns_.begin(), nullPatterns_.end(),
                                  [stored](const Pattern& pattern) { return sameBytes(pattern.bytes, stored); });

  if (known != nullPatterns_.end()) {
    known->count += count;
  } else if (nullPatterns_.size() < kPatterns) {
    nullPatterns_.push_back({copyOf(stored), count});
  } else {
    Pattern& rarest = *std::min_element(nullPatterns_.begin(), nullPatterns_.end(),
                                        [](const Pattern& a, const Pattern& b) { return a.count < b.count; });
    const std::uint64_t spent = std::min(rarest.count, count);
    for (Pattern& pattern : nullPatterns_) pattern.count -= spent;
    if (count > spent) rarest = {copyOf(stored), count - spent};
  }
}

ColumnProfile::Pattern ColumnProfile::commonestNull() const {
  const auto commonest = std::max_element(nullPatterns_.begin(), nullPatterns_.end(),
                                          [](const Pattern& a, const Pattern& b) { return a.count < b.count; });
  return commonest != nullPatterns_.end() ? *commonest : Pattern();
}

ByteBuffer ColumnProfile::usualNullBytes(const Encoding& encoding) const {
  Pattern usual = commonestNull();
  if (usual.count < 2 && encoding.conversion.isDate()) return emptyBytesOf(encoding);
  if (usual.count < 2 && !usual.bytes.empty() && !allBytesAre(usual.bytes, ' ')) {
    fillBytes(usual.bytes, encoding.storage == Storage::IeeeReal ? 0xFF : 0);
  }
  return usual.bytes;
}

namespace {

class PartProfiler {
 public:
  explicit PartProfiler(const Table& table) {
    for (ColumnIndex i = 0; i < table.columns.size(); ++i) {
      const StoredForm& form = table.columns[i].stored;
      if (table.columns[i].showsField() && (form.condition || !isAlwaysExact(form.encoding)))
        inexact_.emplace_back(i, ColumnCodec(form), ColumnProfile());
    }
  }

  void add(RecordNumber record, Bytes entry) {
    for (auto& [column, codec, profile] : inexact_) {
      if (!codec.appliesTo(entry)) continue;
      const Bytes stored = codec.slice(entry);
      profile.add(codec.read(stored), stored);
    }
    ++seen_.records;
    seen_.lastRecord = record;
  }

  void profile(RecordCursor& records) {
    while (const SourceRecord* record = records.next()) {
      add(record->number, record->bytes);
      seen_.sum.add(*record);
    }
  }

  // Parts are added in order, so the result does not depend on the threads.
  void addTo(TableProfile& whole, Progress& progress) {
    for (auto& [column, codec, profile] : inexact_) whole.columns[column].merge(std::exchange(profile, {}));
    whole.records += seen_.records;
    whole.lastRecord = std::max(whole.lastRecord, seen_.lastRecord);
    whole.sum += seen_.sum;
    progress.advance(std::exchange(seen_, {}).records);
  }

 private:
  std::vector<std::tuple<ColumnIndex, ColumnCodec, ColumnProfile>> inexact_;
  TableProfile seen_;
};

}  // namespace

TableProfile profileTable(const TableScan& scan, const Table& table, Progress& progress) {
  TableProfile whole{std::vector<ColumnProfile>(table.columns.size())};
  PartProfiler profiler(table);
  scan(table, [&](RecordNumber record, Bytes entry) { profiler.add(record, entry); });
  profiler.addTo(whole, progress);
  return whole;
}

TableProfile profileTable(const TableSource& records, const Table& table, Progress& progress, Jobs jobs) {
  TableProfile whole{std::vector<ColumnProfile>(table.columns.size())};
  const Jobs threads = threadsFor(records, jobs);
  std::vector<std::unique_ptr<PartProfiler>> profilers(raw(threads));
  runInOrder(
      threads, records.parts(),
      [&](std::size_t part, std::size_t worker) {
        if (!profilers[worker]) profilers[worker] = std::make_unique<PartProfiler>(table);
        profilers[worker]->profile(*records.read({part, part + 1}));
      },
      [&](std::size_t /*part*/, std::size_t worker) { profilers[worker]->addTo(whole, progress); });
  return whole;
}

}  // namespace tf
