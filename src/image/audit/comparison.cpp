#include "image/audit/comparison.h"

#include <algorithm>
#include <map>

#include "core/target/connection_pool.h"
#include "core/target/security.h"
#include "image/audit/comparison_order.h"
#include "image/migration/set_source.h"

namespace tf {
namespace {

constexpr FindingKind kOtherStructure{"differs-structure", Severity::Fault};
constexpr FindingKind kNotCompared{"not-compared", Severity::Fault};
constexpr FindingKind kOnlyInSource{"only-in-source", Severity::Fault};
constexpr FindingKind kOnlyInTarget{"only-in-target", Severity::Fault};
constexpr FindingKind kOtherValue{"differs-value", Severity::Fault};
constexpr FindingKind kOtherReject{"differs-reject", Severity::Fault};

class TableComparison final : public RecordMatches {
 public:
  TableComparison(const Source& source, const LiveTable& live, const Job& job)
      : source_(source), set_(source.model().set(setOf(live.table))), live_(live), job_(job), values_(live.table) {}

  ComparisonCounts compare(const Plan& plan) {
    const Transaction snapshot(live_.connection, Intent::Read);
    if (set_.isMaster()) {
      matchMasters(source_, live_, *this, job_.progress);
    } else {
      // The chains' damage is the source check's to report.
      Findings knownDamage;
      const SetSource entries(source_, plan, live_.table, knownDamage);
      ChainOrderComparison& order = order_.emplace(source_, plan, live_, *entries.chains());
      matchBySequence(*entries.readAll(), TargetRows(live_), *this, job_.progress);
      counts_.differences += order.finish(job_.findings);
    }
    compareRejects();
    return counts_;
  }

  void inBoth(const SourceRecord& entry, const TargetRows& row) override {
    ++counts_.entries;
    for (ValueDifference& difference : values_.differences(entry.bytes, row)) {
      const Column& column = live_.table.columns[difference.column];
      Location location = locationOf(entry);
      location.column = column.name;
      location.item = source_.model().item(set_, fieldOf(column)).name;
      report({.kind = kOtherValue,
              .location = location,
              .message = fmt::format("the source has {}, but the target has {}", difference.source, difference.target),
              .values = BothValues{std::move(difference.source), std::move(difference.target)}});
    }
    if (order_) order_->add(entry.number, entry.bytes, row);
  }

  void onlyInSource(const SourceRecord& entry) override {
    ++counts_.entries;
    report({kOnlyInSource, locationOf(entry), "the target has no row for this entry"});
  }

  void onlyInTarget(const TargetRows& row) override {
    Location location{set_.name};
    if (live_.table.keyColumn) {
      location.key = describe(row.row()[*live_.table.keyColumn]);
    } else {
      location.record = raw(row.sequence());
    }
    report(
        {kOnlyInTarget, location, fmt::format("the source has no entry for the row with SEQ_NO {}", row.sequence())});
  }

 private:
  // A master's records move, so its rejects are known by their bytes.
  void compareRejects() {
    std::multimap<std::string, RecordNumber> held;
    for (TargetRejects rejects(live_); !rejects.atEnd(); rejects.advance())
      held.emplace(asText(rejects.entry()), rejects.record());
    const DataSet& dataSet = source_.dataSet(setOf(live_.table));
    ByteBuffer buffer;
    for (const RepeatedKey& repeat : source_.repeatedKeys(dataSet.number())) {
      ++counts_.entries;
      const Bytes entry = dataSet.readEntry(repeat.record, buffer);
      if (const auto found = held.find(std::string(asText(entry))); found != held.end()) {
        held.erase(found);
      } else {
        report({kOtherReject, {set_.name, raw(repeat.record)}, "its key is a repeat, and OT_REJECT does not hold it"});
      }
    }
    for (const auto& [entry, record] : held)
      report({kOtherReject, {set_.name, raw(record)}, "OT_REJECT holds an entry that the source does not have"});
  }

  [[nodiscard]] Location locationOf(const SourceRecord& entry) const {
    Location location{set_.name, raw(entry.number)};
    const Model& model = source_.model();
    if (set_.isMaster())
      location.key = describeValue(model.item(set_, set_.keyField), model.extent(set_, set_.keyField).in(entry.bytes));
    return location;
  }

  void report(Finding finding) {
    job_.findings.add(std::move(finding));
    ++counts_.differences;
  }

  const Source& source_;
  const Set& set_;
  const LiveTable& live_;
  const Job& job_;
  ValueComparison values_;
  std::optional<ChainOrderComparison> order_;
  ComparisonCounts counts_;
};

ComparisonCounts compareSet(const Source& source, const Target& target, const StoredCatalog& catalog, SetNumber number,
                            const std::function<Connection&()>& connection, const Job& job) {
  const Set& set = source.model().set(number);
  const Table* table = catalog.plan.find(tableOf(number));
  // otdrv -t1 leaves out the automatic masters, whose keys are all in their details.
  if (table == nullptr && set.kind == SetKind::Automatic) return {};
  try {
    if (table == nullptr) throw outputError("the database was migrated without it");
    const LiveTable live{connection(), target.dialect(), catalog.schema, *table};
    target.security().requireAllRowsVisible(live.connection, live.schema, {table});
    return TableComparison(source, live, job).compare(catalog.plan);
  } catch (const Error& error) {
    if (error.code() != ExitCode::OutputFailed) throw;
    job.findings.add({kNotCompared, {set.name}, fmt::format("it could not be compared: {}", error.what())});
    return {.differences = 1};
  }
}

}  // namespace

ComparisonCounts compareWithSource(const Source& source, const Target& target, const StoredCatalog& catalog,
                                   const Job& job) {
  source.requireAllSets();
  if (structureOf(source.model()) != structureOf(catalog.model)) {
    job.findings.add({kOtherStructure,
                      {},
                      fmt::format("{} does not have the items, sets and paths of {} in {}, so no entry was compared",
                                  source.rootPath().string(), catalog.plan.database, target.description())});
    return {.differences = 1};
  }
  std::uint64_t expected = 0;
  for (const SetNumber set : source.model().setNumbers()) expected += source.dataSet(set).estimatedEntries();
  job.progress.begin("Comparing", expected, "entries");
  std::vector<ComparisonCounts> sets(source.model().sets.size());
  // Each new connection to SQLite reads the whole schema.
  Connections connections(job.jobs, [&] { return target.connect(Intent::Read); });
  runInParallel(connections.open(job.jobs), sets.size(), [&](std::size_t i, std::size_t worker) {
    sets[i] = compareSet(
        source, target, catalog, numberAt<SetNumber>(i), [&]() -> Connection& { return connections[worker]; }, job);
  });
  job.progress.clear();
  source.requireUnchanged();
  ComparisonCounts total;
  for (const ComparisonCounts& set : sets) {
    total.entries += set.entries;
    total.differences += set.differences;
  }
  return total;
}

}  // namespace tf
