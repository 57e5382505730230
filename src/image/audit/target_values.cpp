// Checks a live table's rows. Each finding's record is the row's SEQ_NO.
#include "core/plan/misfit_cause.h"
#include "image/audit/target_parts.h"
#include "image/catalog/sorted_paths.h"
#include "image/mapping/plan_draft.h"

namespace tf {
namespace {

constexpr FindingKind kMisfit{"value-does-not-fit", Severity::Fault};
constexpr FindingKind kInexactKey{"key-inexact", Severity::Warning};
constexpr FindingKind kStaleDerived{"derived-stale", Severity::Warning};
constexpr FindingKind kSequenceBehind{"sequence-behind", Severity::Fault};
constexpr FindingKind kPlaceAhead{"place-above-sequence", Severity::Warning};
constexpr FindingKind kNoPlace{"place-missing", Severity::Fault};
constexpr FindingKind kLowPlace{"place-below-one", Severity::Warning};
constexpr FindingKind kRowOrphan{"orphan", Severity::Fault};
constexpr FindingKind kKnownOrphan{"orphan-from-source", Severity::Warning};

// SQL sets no limit to a value's length, and findings are held in memory.
std::string shortened(const Cell& cell) {
  constexpr std::size_t kShown = 80;
  std::string text = describe(cell);
  if (text.size() <= kShown) return text;
  std::size_t end = kShown;
  while (end > 0 && (text[end] & 0xC0) == 0x80) --end;
  return fmt::format("{}... ({} bytes)", text.substr(0, end), cell.text().size());
}

class ValueCheck {
 public:
  ValueCheck(const LiveTable& live, const StoredCatalog& catalog, Findings& findings)
      : live_(live),
        table_(live.table),
        model_(catalog.model),
        isFirstFormat_(catalog.plan.format == CatalogFormat::First),
        findings_(findings),
        sequenceColumn_(table_.sequenceColumn()) {
    for (const ColumnIndex i : table_.columnsWith(ColumnRole::Derived))
      derived_.emplace_back(i, table_.columns[i].stored);
  }

  void check(const TargetRows& row) {
    for (const Misfit& misfit : row.misfits()) reportMisfit(row, misfit);
    if (row.misfits().empty()) checkDerived(row);
    for (std::size_t i = 0; i < table_.links.size(); ++i) checkPlace(row, i);
    noteControl(row, sequenceColumn_, highestSequence_);
  }

  void compareWithSequences(const Structure& structure) const {
    const auto isBehind = [&](FindingKind kind, const Highest& highest,
                              const std::map<std::string, std::int64_t>& sequences) {
      const auto next = sequences.find(table_.name);
      if (next == sequences.end() || highest.value < next->second) return false;
      findings_.add(
          {kind, locationOf(highest.row, highest.column),
           fmt::format("it holds {}, but the next number of its sequence is {}", highest.value, next->second)});
      return true;
    };
    const bool numbersAreBehind = isBehind(kSequenceBehind, highestSequence_, structure.nextNumbers);
    if (!isFirstFormat_) isBehind(kSequenceBehind, highestPlace_, structure.nextPlaces);
    // Where the engine numbers rows without a sequence, a new row takes the place after the highest on its chain, so
    // high places cannot collide with it.
    if (isFirstFormat_ && !numbersAreBehind)
      isBehind(live_.dialect.limits().sequenceIsRowId ? kPlaceAhead : kSequenceBehind, highestPlace_,
               structure.nextNumbers);
  }

 private:
  struct Highest {
    std::int64_t value = INT64_MIN;
    SequenceNumber row{};
    ColumnIndex column = 0;
  };

  [[nodiscard]] Location locationOf(SequenceNumber row, ColumnIndex column) const {
    return {.set = table_.sourceName, .record = raw(row), .column = table_.columns[column].name};
  }

  void noteControl(const TargetRows& row, ColumnIndex column, Highest& highest) {
    const Cell& cell = row.row()[column];
    if (cell.kind() != Cell::Kind::Integer) {
      findings_.add({kMisfit, locationOf(row.sequence(), column), shortened(cell) + " is not an integer"});
    } else if (cell.integer() > highest.value) {
      highest = {cell.integer(), row.sequence(), column};
    }
  }

  // In the second format, the places of a sorted path come from no sequence, and the triggers rely on their sign.
  void checkPlace(const TargetRows& row, std::size_t index) {
    const Link& link = table_.links[index];
    if (!link.placeColumn) return;
    Highest unbounded;
    noteControl(row, *link.placeColumn, link.sortField ? unbounded : highestPlace_);
    const Cell& place = row.row()[*link.placeColumn];
    if (place.kind() != Cell::Kind::Integer || place.integer() > 0) return;
    Location location = locationOf(row.sequence(), *link.placeColumn);
    location.path = raw(numberAt<PathNumber>(index));
    findings_.add({isFirstFormat_ ? kLowPlace : kNoPlace, location,
                   fmt::format("it holds {}, but a place on a chain must be above 0", place.integer())});
  }

  // In the first format, a plain INSERT leaves such a column NULL, but a plain UPDATE of the key leaves it wrong.
  void checkDerived(const TargetRows& row) {
    for (auto& [column, codec] : derived_) {
      const Cell& cell = row.row()[column];
      if (cell.isNull() && isFirstFormat_) continue;
      const Cell expected = codec.valueIn(row.entry());
      if (cell == expected) continue;
      findings_.add({kStaleDerived, locationOf(row.sequence(), column),
                     fmt::format("it holds {}, but the key beside it gives {}", shortened(cell), shortened(expected))});
    }
  }

  // Any program's values are rounded and padded to fit their item, so that is reported only for a key, where two
  // different values could become one.
  void reportMisfit(const TargetRows& row, const Misfit& misfit) {
    const MisfitCause cause = causeOfMisfit(table_.columns[misfit.column].stored, row.row()[misfit.column], misfit.fit);
    const bool isLost = losesValue(cause);
    if (!isLost && table_.keyColumn != misfit.column) return;
    const Item& item = model_.item(model_.set(setOf(table_)), fieldOf(table_.columns[misfit.column]));
    Location location = locationOf(row.sequence(), misfit.column);
    location.item = item.name;
    if (table_.keyColumn) location.key = shortened(row.row()[*table_.keyColumn]);
    findings_.add({isLost ? kMisfit : kInexactKey, location,
                   fmt::format("{} {} the {} item {}: {}", shortened(row.row()[misfit.column]),
                               isLost ? "does not fit" : "would become another key in", item.typeText(), item.name,
                               kMisfitCauseTexts.of(cause))});
  }

  const LiveTable& live_;
  const Table& table_;
  const Model& model_;
  bool isFirstFormat_;
  Findings& findings_;
  ColumnIndex sequenceColumn_;
  std::vector<std::pair<ColumnIndex, ColumnCodec>> derived_;
  Highest highestSequence_;
  Highest highestPlace_;
};

}  // namespace

std::uint64_t checkValues(const LiveTable& live, const StoredCatalog& catalog, const Structure& structure,
                          const Job& job) {
  ValueCheck check(live, catalog, job.findings);
  std::list<StoredOrder> orders = ordersOf(catalog.model, live.table);
  std::uint64_t count = 0;
  ProgressTicker ticker(job.progress);
  for (TargetRows rows(live); rows.next(); ticker.tick()) {
    check.check(rows);
    for (StoredOrder& order : orders) order.add(rows);
    ++count;
  }
  check.compareWithSequences(structure);
  for (StoredOrder& order : orders) reportDisorder(catalog, live.table, order, job.findings);
  return count;
}

void checkOrphans(const LiveTable& live, PathNumber path, const Table& parent, Findings& findings) {
  const Table& table = live.table;
  const Link& link = table.links.at(indexOf(path));
  const std::string& column = table.columns[link.column].name;
  const auto rows = live.connection.stream(
      fmt::format("SELECT c.{0}, c.{1} FROM {2} c LEFT JOIN {3} p ON p.{4} = c.{1} WHERE p.{4} IS NULL ORDER BY 1",
                  table.columns[table.sequenceColumn()].name, column, live.dialect.qualified(live.schema, table),
                  live.dialect.qualified(live.schema, parent), parent.key().name),
      {});
  while (rows->next()) {
    const std::int64_t sequence = rows->row()[0].integer();
    const bool known = link.hasOrphans && sequence <= raw(table.lastSequence);
    findings.add({known ? kKnownOrphan : kRowOrphan,
                  {table.sourceName, sequence, raw(path), column},
                  fmt::format("{} has no row with the key {}{}", parent.name, shortened(rows->row()[1]),
                              known ? "; this path had orphans in the source" : "")});
  }
}

}  // namespace tf
