// Reports 1 to 3 from a live target, all of one state of it.
#include "core/base/text.h"
#include "core/target/security.h"
#include "image/audit/analysis/reports.h"
#include "image/catalog/stored_catalog.h"
#include "image/mapping/plan_draft.h"

namespace tf::analysis {
namespace {

constexpr FindingKind kTableGone{"table-missing", Severity::Fault};
constexpr FindingKind kSequenceBehind{"sequence-behind", Severity::Fault};
constexpr FindingKind kSequenceGone{"sequence-missing", Severity::Fault};
constexpr FindingKind kCountChanged{"count-changed", Severity::Warning};

std::uint64_t countAt(const RowReader& reader, std::size_t column) {
  return static_cast<std::uint64_t>(reader.row()[column].integer());
}

class TableReporter {
 public:
  TableReporter(Connection& connection, const Dialect& dialect, const Schema& schema, const Table& table)
      : connection_(connection),
        dialect_(dialect),
        schema_(schema),
        table_(table),
        from_(dialect.qualified(schema.name, table)) {}

  [[nodiscard]] PathChains chains(PathNumber path) const {
    PathChains result{setOf(table_), path, table_.name, table_.columns[table_.links[indexOf(path)].column].name};
    const auto groups =
        connection_.stream(fmt::format("SELECT {0}, COUNT(*) FROM {1} GROUP BY {0}", result.column, from_), {});
    while (groups->next()) {
      if (countAt(*groups, 1) > result.lengths.longest) result.longestKey = describe(groups->row()[0]);
      result.lengths.add(countAt(*groups, 1), 1);
    }
    return result;
  }

  [[nodiscard]] TableSpace space() const {
    const auto sizes = connection_.query(dialect_.spaceQuery(schema_, table_), {});
    if (!sizes->next()) return {setOf(table_), table_.name};
    return {setOf(table_), table_.name, countAt(*sizes, 0), countAt(*sizes, 1)};
  }

  [[nodiscard]] TableCount count(const Structure& structure) const {
    TableCount result{.set = setOf(table_),
                      .table = table_.name,
                      .loaded = table_.records - table_.rejects,
                      .rejects = table_.rejects,
                      .initialSequence = raw(table_.lastSequence)};
    const auto figures = connection_.query(
        fmt::format("SELECT COUNT(*), MAX({}) FROM {}", table_.columns[table_.sequenceColumn()].name, from_), {});
    if (figures->next()) {
      result.rows = countAt(*figures, 0);
      result.largestSequence = figures->row()[1].integer();
    }
    if (const auto next = structure.nextNumbers.find(table_.name); next != structure.nextNumbers.end())
      result.nextSequence = next->second;
    return result;
  }

 private:
  Connection& connection_;
  const Dialect& dialect_;
  const Schema& schema_;
  const Table& table_;
  std::string from_;
};

void judgeCount(const TableCount& count, const Table& table, Findings& findings) {
  const Location location{table.sourceName};
  if (count.rows != count.loaded) {
    findings.add(
        {kCountChanged, location,
         fmt::format("{} has {}, and was loaded with {}", table.name, counted(count.rows, "row"), count.loaded)});
  }
  if (!count.nextSequence) {
    findings.add(
        {kSequenceGone, location, fmt::format("the sequence {} is missing, or counts down", table.sequenceName)});
  } else if (*count.nextSequence <= count.largestSequence) {
    findings.add({kSequenceBehind, location,
                  fmt::format("the sequence gives {} next, but {} is already in use", *count.nextSequence,
                              count.largestSequence)});
  }
}

}  // namespace

void addTargetReports(const Target& target, const std::optional<DatabaseName>& name, Analysis& analysis,
                      const Job& job) {
  const std::unique_ptr<Connection> connection = target.connect(Intent::Read);
  const Transaction snapshot(*connection, Intent::Read);
  const StoredCatalog catalog = onlyMigration(target, findMigrations(target, *connection, name));
  analysis.model = catalog.model;
  analysis.database = catalog.plan.database;
  analysis.schema = catalog.plan.schema;
  analysis.dialect = target.dialect().style().name;
  analysis.target = target.description();

  const Schema schema{catalog.plan, catalog.schema};
  const Structure structure = analysis.has(Report::Counts) ? target.inspect(*connection, schema, {}) : Structure();
  job.progress.begin("Analysing", catalog.plan.tables.size(), "tables");
  for (const Table& table : catalog.plan.tables) {
    job.progress.advance(1);
    if (!connection->hasTable(schema.name, table.name)) {
      job.findings.add({kTableGone, {table.sourceName}, fmt::format("the table {} is missing", table.name)});
      continue;
    }
    if (analysis.has(Report::Chains) || analysis.has(Report::Counts))
      target.security().requireAllRowsVisible(*connection, schema.name, {&table});
    const TableReporter reporter(*connection, target.dialect(), schema, table);
    for (std::size_t i = 0; analysis.has(Report::Chains) && i < table.links.size(); ++i)
      analysis.chains.push_back(reporter.chains(numberAt<PathNumber>(i)));
    if (analysis.has(Report::Space)) analysis.space.push_back(reporter.space());
    if (analysis.has(Report::Counts)) {
      const TableCount& count = analysis.counts.emplace_back(reporter.count(structure));
      analysis.entries[count.set] = count.rows;
      judgeCount(count, table, job.findings);
    }
  }
}

}  // namespace tf::analysis
