// A result's row has the builder's columns, then the sequence number, then the two neighbours if they were asked for.
// If the statement joins the kept bytes, the row ends with one kept value, in three columns. Otherwise it ends with a
// flag that says whether the table has gained kept bytes, in which case the statement is made again with the join.
#include "image/emulator/store/sql_reader/entry_query.h"

#include <algorithm>
#include <utility>

#include "core/plan/misfit_cause.h"
#include "image/mapping/plan_draft.h"

namespace tf {
namespace {

constexpr std::size_t kKeptValueCells = 3;

std::string neighbourSql(const PathColumns& path, Direction direction) {
  const bool forward = direction == Direction::Forward;
  return fmt::format("(SELECT n.{0} FROM {1} n WHERE n.{2} = t.{2} AND n.{3} {4} t.{3} ORDER BY n.{3}{5} LIMIT 1)",
                     path.sequence, path.table, path.key, path.place, forward ? '>' : '<', forward ? "" : " DESC");
}

}  // namespace

PathColumns::PathColumns(const SqlBase& base, const Table& detail, PathNumber path)
    : table(base.qualified(detail)),
      sequence(detail.columns[detail.sequenceColumn()].name),
      key(detail.columns[detail.links.at(indexOf(path)).column].name),
      place(detail.columns[detail.links.at(indexOf(path)).placeColumn.value_or(detail.sequenceColumn())].name) {}

RecordNumber recordNumberOf(const Cell& sequence, const Table& table) {
  if (!sequence.isNull() && (sequence.integer() < 1 || sequence.integer() > INT32_MAX)) {
    throw inputError("{} has a row whose {} is {}, which is no record number", table.name,
                     table.columns[table.sequenceColumn()].name, describe(sequence));
  }
  return static_cast<RecordNumber>(sequence.integer());
}

EntryQuery::EntryQuery(SqlBase& base, const Table& table, const std::vector<bool>& fields, NearKeys& nearKeys)
    : base_(base), table_(table), nearKeys_(nearKeys), builder_(table, fields), joinsKeptBytes_(table.keptValues > 0) {}

EntryQuery::Statement EntryQuery::statementFor(const RowSelection& selection) const {
  const Dialect& dialect = base_.target->dialect();
  const std::string kept = base_.qualified(catalogTable(CatalogTable::Kept));
  const std::string descending = selection.direction == Direction::Forward ? "" : " DESC";
  std::string columns;
  for (const Column* column : builder_.columns()) columns += fmt::format("t.{}, ", column->name);
  // These aliases cannot clash with a column, since no name in a plan has a dollar sign.
  columns += fmt::format("t.{} AS record$", table_.columns[table_.sequenceColumn()].name);
  const bool hasNeighbours = selection.neighbours != nullptr;
  if (hasNeighbours) {
    columns +=
        fmt::format(", {} AS backward$, {} AS forward$", neighbourSql(*selection.neighbours, Direction::Backward),
                    neighbourSql(*selection.neighbours, Direction::Forward));
  }
  // The limit is in the text. As a parameter, it would make PostgreSQL plan the statement anew each time.
  const std::string rows =
      fmt::format("FROM {} t WHERE {} ORDER BY t.{}{}{}", base_.qualified(table_), selection.condition, selection.order,
                  descending, selection.limit ? fmt::format(" LIMIT {}", *selection.limit) : "");
  const std::string ofTable = "k.TABLE_NAME = " + dialect.quoted(table_.name);
  if (!joinsKeptBytes_)
    return {fmt::format("SELECT {}, EXISTS (SELECT 1 FROM {} k WHERE {}) {}", columns, kept, ofTable, rows),
            hasNeighbours};
  return {fmt::format("SELECT e.*, k.COLUMN_NAME, k.HELD_AS_ZERO, k.STORED_BYTES FROM (SELECT {}, t.{} AS order$ {}) e "
                      "LEFT JOIN {} k ON {} AND k.SEQ_NO = e.record$ ORDER BY e.order${}",
                      columns, selection.order, rows, kept, ofTable, descending),
          hasNeighbours};
}

void EntryQuery::fetch(const RowSelection& selection, Row parameters, EntryBatch& batch) {
  while (!tryFetch(statementFor(selection), parameters, batch)) statements_.clear();
}

// This scan does not read kept bytes, so it must give no rows if the table has gained any. The subquery that gives its
// starting point is then NULL, which no row passes. That is tested once, whereas a flag would be sent with every row.
OrderedScan EntryQuery::sweepingScan(Direction direction, std::size_t limit) const {
  const Dialect& dialect = base_.target->dialect();
  const std::string& sequence = table_.columns[table_.sequenceColumn()].name;
  const bool forward = direction == Direction::Forward;
  OrderedScan scan{
      .table = base_.qualified(table_),
      .start = fmt::format(
          "{} {} (SELECT CAST($1 AS bigint) WHERE NOT EXISTS (SELECT 1 FROM {} k WHERE k.TABLE_NAME = {}))", sequence,
          forward ? '>' : '<', base_.qualified(catalogTable(CatalogTable::Kept)), dialect.quoted(table_.name)),
      .order = forward ? sequence : sequence + " DESC",
      .limit = limit};
  for (const Column* column : builder_.columns()) scan.columns.push_back(column->name);
  scan.columns.push_back(sequence);
  return scan;
}

bool EntryQuery::sweep(const Cell& from, Direction direction, std::size_t limit, EntryBatch& batch) {
  if (joinsKeptBytes_) return false;
  // A server reads the next page meanwhile, which a check would hold up.
  if (!base_.connection->pipelines()) base_.planWatch.checkIfDue(base_);
  // A dynamic transaction may lend the base another open's connection, so its pages are not kept.
  const bool keepsPages = base_.transaction == nullptr;
  Sweep sweep = std::exchange(sweep_, {});
  if (!keepsPages || sweep.reached != from.integer() || sweep.direction != direction)
    sweep = {base_.connection->pages(sweepingScan(direction, limit), from.integer()), direction};
  batch.clear();
  if (!sweep.pages->visitNext([&](Row row) { addWithoutKeptBytes(row, false, batch); }) || batch.size() == 0)
    return false;
  sweep.reached = raw(batch.record(batch.size() - 1));
  if (keepsPages) sweep_ = std::move(sweep);
  return true;
}

bool EntryQuery::tryFetch(const Statement& statement, Row parameters, EntryBatch& batch) {
  batch.clear();
  return tryRead(*base_.planWatch.query(base_, statement.sql, parameters), statement.hasNeighbours, batch);
}

bool EntryQuery::tryRead(RowReader& rows, bool hasNeighbours, EntryBatch& batch) {
  batch.clear();
  if (joinsKeptBytes_) {
    readWithKeptBytes(rows, hasNeighbours, batch);
    return true;
  }
  while (rows.next()) {
    const Row row = rows.row();
    joinsKeptBytes_ = row.back().integer() != 0;
    if (joinsKeptBytes_) return false;
    addWithoutKeptBytes(row, hasNeighbours, batch);
  }
  return true;
}

void EntryQuery::addWithoutKeptBytes(Row row, bool hasNeighbours, EntryBatch& batch) {
  const std::span<const Misfit> misfits = builder_.build(row, {}, addEntry(row, hasNeighbours, batch));
  if (!misfits.empty()) noteMisfits(row, misfits, batch);
}

// The join repeats a row for each of its kept values. Such a row's cells are copied, since the reader must move past
// all of its repeats before the entry can be built.
void EntryQuery::readWithKeptBytes(RowReader& rows, bool hasNeighbours, EntryBatch& batch) {
  const std::size_t sequence = builder_.columns().size();
  std::vector<Value> values;
  std::vector<Cell> cells;
  for (bool more = rows.next(); more;) {
    Row row = rows.row();
    const MutableBytes entry = addEntry(row, hasNeighbours, batch);
    const bool hasKept = !row.last(kKeptValueCells)[0].isNull();
    kept_.clear();
    if (hasKept) {
      values = std::vector<Value>(row.begin(), row.begin() + static_cast<std::ptrdiff_t>(sequence) + 1);
      cells.clear();
      for (const Value& value : values) cells.push_back(value.cell());
      row = cells;
      for (; more && rows.row()[sequence] == row[sequence]; more = rows.next())
        addKeptValue(rows.row().last(kKeptValueCells));
    }
    noteMisfits(row, builder_.build(row, kept_, entry), batch);
    if (!hasKept) more = rows.next();
  }
}

MutableBytes EntryQuery::addEntry(Row row, bool hasNeighbours, EntryBatch& batch) {
  const Row numbers = row.subspan(builder_.columns().size());
  const RecordNumber backward = hasNeighbours ? recordNumberOf(numbers[1], table_) : RecordNumber::None;
  const RecordNumber forward = hasNeighbours ? recordNumberOf(numbers[2], table_) : RecordNumber::None;
  const MutableBytes entry = batch.add(recordNumberOf(numbers[0], table_), table_.recordBytes);
  batch.setNeighbours(backward, forward);
  return entry;
}

void EntryQuery::addKeptValue(Row kept) {
  const std::vector<const Column*>& columns = builder_.columns();
  const auto found = std::find_if(columns.begin(), columns.end(),
                                  [&](const Column* column) { return column->name == kept[0].text(); });
  if (found != columns.end())
    kept_.push_back(
        {static_cast<ColumnIndex>(found - columns.begin()), kept[1].integer() != 0, copyOf(kept[2].bytes())});
}

// The cause leaves the value out, since the caller's class may have no right to see it.
void EntryQuery::noteMisfits(Row row, std::span<const Misfit> misfits, EntryBatch& batch) {
  for (const auto& [index, fit] : misfits) {
    const Column& column = *builder_.columns()[index];
    if (fit != Fit::Impossible) {
      nearKeys_.note(table_, column, row[index], batch.bytes(batch.size() - 1));
      continue;
    }
    batch.addUnfit({fieldOf(column),
                    fmt::format("{}, row with {} {}: the value of {} does not fit its item: {}", table_.name,
                                table_.columns[table_.sequenceColumn()].name, row[builder_.columns().size()].integer(),
                                column.name, kMisfitCauseTexts.of(causeOfMisfit(column.stored, row[index], fit)))});
  }
}

}  // namespace tf
