#include "image/migration/set_source.h"

#include <array>
#include <numeric>

#include "image/mapping/plan_draft.h"
#include "rootfile/chains/chain_disorder.h"
#include "rootfile/sets/path_view.h"

namespace tf {

// The records point into the scanner's buffer, so a batch ends where that does.
class SetSource::Cursor final : public RecordCursor {
 public:
  Cursor(const SetSource& set, PartRange parts)
      : set_(set),
        scanner_(set.dataSet_, {parts.first, parts.end}),
        paths_(set.chains_ ? set.dataSet_.set().paths.size() : 0),
        sequence_(set.sequenceBefore(parts.first)),
        places_(batch_.size() * paths_) {
    for (std::size_t i = 0; i < batch_.size(); ++i) batch_[i].places = std::span(places_).subspan(i * paths_, paths_);
  }

 private:
  // Few enough to stay in the processor's nearest cache.
  static constexpr std::size_t kBatchRecords = 64;

  std::span<const SourceRecord> nextBatch() override {
    if (!scanner_.next()) return {};
    std::size_t count = 0;
    do {
      take(count++);
    } while (count < batch_.size() && scanner_.nextInBuffer());
    return std::span(batch_).first(count);
  }

  void take(std::size_t at) {
    const RecordNumber number = scanner_.record();
    SourceRecord& record = batch_[at];
    record.number = number;
    record.stored = scanner_.media();
    record.bytes = scanner_.entry();
    record.isRejected = set_.isRepeat(number);
    if (!record.isRejected) sequence_ = SequenceNumber{set_.byRecord_ ? raw(number) : raw(sequence_) + 1};
    record.sequence = sequence_;
    for (std::size_t i = 0; i < paths_; ++i)
      places_[at * paths_ + i] = raw(set_.chains_->place(numberAt<PathNumber>(i), number));
  }

  const SetSource& set_;
  SetScanner scanner_;
  std::size_t paths_;
  SequenceNumber sequence_;
  std::array<SourceRecord, kBatchRecords> batch_;
  std::vector<std::int64_t> places_;
};

SetSource::SetSource(const Source& source, const Table& table)
    : source_(source), dataSet_(source.dataSet(setOf(table))) {}

SetSource::SetSource(const Source& source, const Plan& plan, const Table& table, Findings& findings, Jobs jobs)
    : SetSource(source, table) {
  chains_ = std::make_unique<ChainNumbers>(source, setOf(table), findings, jobs);
  if (const RepeatedKeys& repeats = source.repeatedKeys(setOf(table)); !repeats.empty()) repeats_ = &repeats;
  byRecord_ = isNumberedByRecord(plan, table);
  if (byRecord_) return;
  rowsBefore_.resize(dataSet_.slices() + 1);
  runInParallel(threadsForSlices(dataSet_, jobs), dataSet_.slices(),
                [this](std::size_t slice, std::size_t /*worker*/) { rowsBefore_[slice + 1] = rowsIn(slice); });
  std::partial_sum(rowsBefore_.begin(), rowsBefore_.end(), rowsBefore_.begin());
}

std::int64_t SetSource::rowsIn(std::size_t slice) const {
  if (!dataSet_.set().paths.empty()) return chains_->entriesIn(slice);
  std::int64_t rows = 0;
  for (SetScanner entries(dataSet_, {slice, slice + 1}); entries.next();) rows += isRepeat(entries.record()) ? 0 : 1;
  return rows;
}

SequenceNumber SetSource::sequenceBefore(std::size_t part) const {
  return SequenceNumber{byRecord_ ? dataSet_.recordsBefore(part) : rowsBefore_.at(part)};
}

std::unique_ptr<RecordCursor> SetSource::read(PartRange parts) const { return std::make_unique<Cursor>(*this, parts); }

FieldDescription SetSource::describe(FieldId field) const {
  const Item& item = source_.model().item(dataSet_.set(), FieldNumber{raw(field)});
  return {item.name, item.typeText()};
}

Rejection SetSource::whyRejected(const SourceRecord& record) const {
  return {kRepeatedKeyReason,
          findingOfRepeat(source_.model(), dataSet_.set(), *findRepeat(*repeats_, record.number), record.bytes)};
}

bool SetSource::hasOrphans(std::size_t link) const {
  return chains_ && chains_->orphans(numberAt<PathNumber>(link)) > 0;
}

void SetSource::noteDisorder(std::size_t index, Link& link, Jobs jobs) const {
  if (chains_) findDisorder(source_, dataSet_.number(), numberAt<PathNumber>(index), *chains_, jobs).noteIn(link);
}

// In the master's serial order, which is that of its sequence numbers.
std::vector<RecordNumber> SetSource::firstOfEachChain(PathNumber path) const {
  const DataSet& master = source_.dataSet(dataSet_.set().paths[indexOf(path)].master);
  const PathView view(source_.model(), dataSet_, path, master);
  const PointerCoder pointers = dataSet_.pointers(source_.pointerForm());
  std::vector<RecordNumber> firsts;
  for (SetScanner heads(master); heads.next();) firsts.push_back(pointers.decode(view.first(heads.media())));
  return firsts;
}

// Only the chains of an undamaged path reach every entry, and they give record numbers.
LinkOrder SetSource::orderOf(std::size_t link) const {
  const auto path = numberAt<PathNumber>(link);
  if (!chains_ || !byRecord_ || !chains_->isSound(path)) return {};
  return [this, path, firsts = std::vector<RecordNumber>(), ahead = std::vector<RecordNumber>()](
             std::span<const ParentKey> parents, const std::function<void(Row)>& add) mutable {
    if (firsts.empty()) firsts = firstOfEachChain(path);
    const ChainNumbers& chains = *chains_;
    for (const ParentKey& parent : parents) ahead.push_back(firsts.at(indexOf(parent.sequence)));
    chains.warmChains(path, ahead);
    for (const auto& [key, sequence] : parents) {
      const Cell cell = key.cell();
      for (RecordNumber at = firsts[indexOf(sequence)]; at != RecordNumber::None; at = chains.next(path, at))
        add(std::array{cell, Cell::ofInteger(raw(chains.place(path, at))), Cell::ofInteger(raw(at))});
    }
  };
}

void matchMasters(const Source& source, const LiveTable& live, RecordMatches& matches, Progress& progress) {
  const DataSet& master = source.dataSet(setOf(live.table));
  const FieldExtent key = source.model().extent(master.set(), master.set().keyField);
  std::vector<bool> settled(master.slots() + 1);
  for (const RepeatedKey& repeat : source.repeatedKeys(master.number())) settled[raw(repeat.record)] = true;

  SetScanner inStep(master);
  std::optional<MasterKeyIndex> index;
  ByteBuffer buffer;
  const auto find = [&](Bytes wanted) -> MasterKeyIndex::Found {
    while (!index && inStep.next()) {
      if (settled[raw(inStep.record())]) continue;
      if (!sameBytes(key.in(inStep.entry()), wanted)) break;
      return {inStep.record(), inStep.entry()};
    }
    if (!index) index.emplace(source.model(), master);
    return index->find(wanted, buffer);
  };
  ProgressTicker ticker(progress);
  for (TargetRows rows(live); rows.next(); ticker.tick()) {
    const auto [record, entry] = find(key.in(rows.entry()));
    if (entry.empty() || settled[raw(record)] || rows.isMisfit(live.table.keyColumn.value_or(0))) {
      matches.onlyInTarget(rows);
      continue;
    }
    settled[raw(record)] = true;
    matches.inBoth({.number = record, .bytes = entry}, rows);
  }
  for (SetScanner entries(master); entries.next();) {
    if (!settled[raw(entries.record())]) matches.onlyInSource({.number = entries.record(), .bytes = entries.entry()});
  }
}

}  // namespace tf
