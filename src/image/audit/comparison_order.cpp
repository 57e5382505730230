#include "image/audit/comparison_order.h"

#include "image/mapping/plan_draft.h"

namespace tf {
namespace {

constexpr FindingKind kOtherOrder{"differs-chain-order", Severity::Fault};

}  // namespace

ChainOrderComparison::ChainOrderComparison(const Source& source, const Plan& plan, const LiveTable& live,
                                           const ChainNumbers& chains)
    : detail_(source.dataSet(setOf(live.table))), live_(live), chains_(chains), byRecord_(plan.keepsRecordNumbers) {
  for (std::size_t i = 0; i < live.table.links.size(); ++i) {
    const std::optional<ColumnIndex>& place = live.table.links[i].placeColumn;
    if (!place) continue;
    paths_.push_back({numberAt<PathNumber>(i), *place,
                      source.model().extent(detail_.set(), detail_.set().paths.at(i).searchField),
                      std::vector<bool>(detail_.slots() + 1)});
  }
}

void ChainOrderComparison::add(RecordNumber record, Bytes entry, const TargetRows& row) {
  for (PathState& path : paths_) {
    if (!sameBytes(path.search.in(entry), path.search.in(row.entry()))) continue;
    path.shared[raw(record)] = true;
    path.samePlaces &= row.row()[path.placeColumn] == Cell::ofInteger(raw(chains_.place(path.number, record)));
  }
}

std::uint64_t ChainOrderComparison::finish(Findings& findings) const {
  std::uint64_t differences = 0;
  for (const PathState& path : paths_) differences += path.samePlaces ? 0 : compareOrder(path, findings);
  return differences;
}

std::vector<RecordNumber> ChainOrderComparison::recordsInSerialOrder() const {
  std::vector<RecordNumber> records{RecordNumber::None};
  for (SetScanner entries(detail_); !byRecord_ && entries.next();) records.push_back(entries.record());
  return records;
}

std::uint64_t ChainOrderComparison::compareOrder(const PathState& path, Findings& findings) const {
  const Table& table = live_.table;
  const std::vector<RecordNumber> serial = recordsInSerialOrder();
  const auto rows = live_.connection.stream(fmt::format("SELECT {} FROM {} ORDER BY 1, 2",
                                                        columnList(table, {table.links[indexOf(path.number)].column,
                                                                           path.placeColumn, table.sequenceColumn()}),
                                                        live_.dialect.qualified(live_.schema, table)),
                                            {});
  std::uint64_t differences = 0;
  Value key;
  std::int64_t previousPlace = 0;
  RecordNumber previous = RecordNumber::None;
  while (rows->next()) {
    const Row row = rows->row();
    const auto sequence = static_cast<std::uint64_t>(row[2].integer());
    if (sequence >= (byRecord_ ? path.shared.size() : serial.size())) continue;
    const RecordNumber record = byRecord_ ? static_cast<RecordNumber>(sequence) : serial[sequence];
    if (!path.shared[raw(record)]) continue;
    const bool sameChain = previous != RecordNumber::None && key.cell() == row[0];
    const bool tied = row[1].integer() == previousPlace;
    if (!sameChain) key = Value(row[0]);
    if (sameChain && (tied || chains_.place(path.number, record) < chains_.place(path.number, previous))) {
      const BothValues places{fmt::format("{}", chains_.place(path.number, record)), describe(row[1])};
      findings.add({.kind = kOtherOrder,
                    .location = {table.sourceName, raw(record), raw(path.number)},
                    .message = fmt::format(
                        "on the chain of {} its place is {} in the source, but {} in the target, {} record {}",
                        describe(row[0]), places.source, places.target, tied ? "level with" : "behind", previous),
                    .values = places});
      ++differences;
    }
    previous = record;
    previousPlace = row[1].integer();
  }
  return differences;
}

}  // namespace tf
