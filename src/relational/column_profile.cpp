#include "relational/column_profile.h"

#include <algorithm>

namespace tf {

void ColumnProfile::merge(const ColumnProfile& other) {
  for (std::size_t i = 0; i < countByStyles_.size(); ++i) countByStyles_.at(i) += other.countByStyles_.at(i);
  nulls_ += other.nulls_;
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
void ColumnProfile::addNull(Bytes stored) {
  constexpr std::size_t kPatterns = 8;
  ++nulls_;
  const auto known = std::find_if(nullPatterns_.begin(), nullPatterns_.end(),
                                  [stored](const Pattern& pattern) { return sameBytes(pattern.bytes, stored); });
  const auto spent = [](const Pattern& pattern) { return pattern.count == 0; };
  if (known != nullPatterns_.end()) {
    ++known->count;
  } else if (nullPatterns_.size() < kPatterns) {
    nullPatterns_.push_back({copyOf(stored), 1});
  } else if (const auto free = std::find_if(nullPatterns_.begin(), nullPatterns_.end(), spent);
             free != nullPatterns_.end()) {
    *free = {copyOf(stored), 1};
  } else {
    for (Pattern& pattern : nullPatterns_) --pattern.count;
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

TableProfile profileTable(const TableScan& scan, const Table& table, Progress& progress) {
  TableProfile profile{std::vector<ColumnProfile>(table.columns.size())};
  std::vector<std::pair<ColumnCodec, ColumnProfile*>> inexact;
  for (ColumnIndex i = 0; i < table.columns.size(); ++i) {
    const StoredForm& form = table.columns[i].stored;
    if (table.columns[i].showsField() && !isAlwaysExact(form.encoding))
      inexact.emplace_back(ColumnCodec(form), &profile.columns[i]);
  }
  ProgressTicker ticker(progress);
  scan(table, [&](RecordNumber record, Bytes entry) {
    for (auto& [codec, column] : inexact) {
      if (!codec.appliesTo(entry)) continue;
      const Bytes stored = codec.slice(entry);
      column->add(codec.read(stored), stored);
    }
    ++profile.records;
    profile.lastRecord = record;
    ticker.tick();
  });
  return profile;
}

}  // namespace tf
