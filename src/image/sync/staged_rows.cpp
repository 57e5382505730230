#include "image/sync/staged_rows.h"

#include "core/base/text.h"
#include "core/plan/catalog_tables.h"

namespace tf {
namespace {

// No table of a migration has a dollar sign in its name.
constexpr std::string_view kRowsStage = "OT$ROWS";
constexpr std::string_view kKeptStage = "OT$KEPT";
constexpr std::string_view kDeletionsStage = "OT$DELETIONS";

std::unique_ptr<RowWriter> createStage(const LiveEdit& edit, const LiveTable& live, std::string_view name,
                                       const Table& like) {
  std::vector<std::string> columns(like.columns.size());
  std::transform(like.columns.begin(), like.columns.end(), columns.begin(), [&](const Column& column) {
    return fmt::format("{} {}{}", column.name, live.dialect.typeName(column.type),
                       column.role == ColumnRole::Sequence ? edit.wordsForJoinColumn() : "");
  });
  live.connection.execute(fmt::format("CREATE TEMP TABLE {} ({})", name, join(columns, ", ")));
  return live.connection.bulkLoad(std::string(name), like, TableAge::Existing);
}

std::string tableNameOf(const LiveTable& live, const Table& table) {
  return live.dialect.qualified(live.schema, table);
}
const std::string& sequenceNameOf(const Table& table) { return table.columns[table.sequenceColumn()].name; }

void deleteKeptBytes(const LiveTable& live, const std::string& sequences) {
  live.connection.execute(fmt::format("DELETE FROM {} WHERE TABLE_NAME = $1 AND SEQ_NO IN ({})",
                                      tableNameOf(live, catalogTable(CatalogTable::Kept)), sequences),
                          textRow(live.table.name));
}

}  // namespace

StagedRows::StagedRows(LiveEdit& edit, const LiveTable& live)
    : edit_(edit),
      live_(live),
      name_(tableNameOf(live, live.table)),
      sequence_(sequenceNameOf(live.table)),
      noUndo_(edit.wordsForNoUndo(live.table)),
      rows_(createStage(edit, live, kRowsStage, live.table)),
      kept_(createStage(edit, live, kKeptStage, catalogTable(CatalogTable::Kept))),
      maker_(live.table, *rows_, *kept_) {}

void StagedRows::finish() {
  rows_->finish();
  kept_->finish();
  edit_.analyze(kRowsStage, sequence_);
}

bool StagedRows::hasOrphans(const Link& link, const Table& parent) const {
  return live_.connection.integer(fmt::format(
             "SELECT count(*) FROM {} s WHERE NOT EXISTS (SELECT 1 FROM {} p WHERE p.{} = s.{})", kRowsStage,
             tableNameOf(live_, parent), parent.key().name, live_.table.columns[link.column].name)) > 0;
}

// A unique index checks places row by row, so rows whose places others want are first parked at negative ones.
void StagedRows::makeRoom() const {
  std::vector<std::string> columns{sequence_};
  std::vector<std::string> assignments;
  std::vector<std::string> inTheWay;
  for (const Link& link : live_.table.links) {
    if (!link.placeColumn) continue;
    const std::string& key = live_.table.columns[link.column].name;
    const std::string& place = live_.table.columns[*link.placeColumn].name;
    columns.insert(columns.end(), {key, place});
    assignments.push_back(fmt::format("{} = -{}", place, sequence_));
    // Neither side has an index, so a plain join might pair every row with every other.
    inTheWay.push_back(
        fmt::format("SELECT {0} FROM (SELECT {0}, {2}, {3} FROM old$ EXCEPT SELECT {0}, {2}, {3} FROM {1}) moved$ "
                    "WHERE ({2}, {3}) IN (SELECT {2}, {3} FROM {1})",
                    sequence_, kRowsStage, key, place));
  }
  if (inTheWay.empty()) return;
  live_.connection.execute(fmt::format(
      "WITH old$ AS MATERIALIZED (SELECT {2} FROM {0} WHERE {1} IN ({3})) UPDATE {6} {0} SET {4} WHERE {1} IN ({5})",
      name_, sequence_, join(columns, ", "), range().among, join(assignments, ", "), join(inTheWay, " UNION ALL "),
      noUndo_));
}

void StagedRows::update(UpdatedColumns which) const {
  std::vector<std::string> names;
  for (ColumnIndex i = 0; i < live_.table.columns.size(); ++i) {
    const Column& column = live_.table.columns[i];
    const bool isOnChain = column.role == ColumnRole::Place || live_.table.isKeyOrLink(i);
    if (column.role != ColumnRole::Sequence && (which == UpdatedColumns::All || !isOnChain))
      names.push_back(column.name);
  }
  if (names.empty()) return;
  live_.connection.execute(fmt::format("UPDATE {} {} AS t SET ({}) = {}", noUndo_, name_, join(names, ", "),
                                       edit_.valuesFrom(kRowsStage, names, sequence_)));
}

void StagedRows::insert() const {
  live_.connection.execute(fmt::format("INSERT {0} INTO {1} ({2}) SELECT {2} FROM {3}", noUndo_, name_,
                                       columnList(live_.table), kRowsStage));
}

void StagedRows::replaceKeptBytes() const {
  deleteKeptBytes(live_, range().among);
  live_.connection.execute(
      fmt::format("INSERT INTO {} SELECT * FROM {}", tableNameOf(live_, catalogTable(CatalogTable::Kept)), kKeptStage));
}

SequenceRange StagedRows::range() const { return {.among = fmt::format("SELECT {} FROM {}", sequence_, kRowsStage)}; }

void StagedRows::drop() const {
  live_.connection.executeAll({fmt::format("DROP TABLE {}", kRowsStage), fmt::format("DROP TABLE {}", kKeptStage)});
}

StagedDeletions::StagedDeletions(LiveEdit& edit, const LiveTable& live, const std::vector<SequenceNumber>& sequences)
    : live_(live) {
  const Table numbers{.columns = {{"SEQ_NO", {SqlKind::BigInt}}}};
  const std::unique_ptr<RowWriter> writer = createStage(edit, live, kDeletionsStage, numbers);
  for (const SequenceNumber sequence : sequences) writer->write(std::array{Cell::ofInteger(raw(sequence))});
  writer->finish();
  edit.analyze(kDeletionsStage, "SEQ_NO");
}

bool StagedDeletions::leavesOrphans(const ChildLink& child) const {
  return live_.connection.integer(fmt::format("SELECT count(*) FROM {} p WHERE p.{} IN (SELECT SEQ_NO FROM {}) AND "
                                              "EXISTS (SELECT 1 FROM {} c WHERE c.{} = p.{})",
                                              tableNameOf(live_, live_.table), sequenceNameOf(live_.table),
                                              kDeletionsStage, tableNameOf(live_, *child.child),
                                              child.child->columns[child.link->column].name, live_.table.key().name)) >
         0;
}

void StagedDeletions::remove() const {
  const std::string sequences = fmt::format("SELECT SEQ_NO FROM {}", kDeletionsStage);
  deleteKeptBytes(live_, sequences);
  const std::string rows =
      fmt::format("FROM {} WHERE {} IN ({})", tableNameOf(live_, live_.table), sequenceNameOf(live_.table), sequences);
  live_.connection.execute("DELETE " + rows);
  if (const std::int64_t left = live_.connection.integer("SELECT count(*) " + rows)) {
    throw outputError(
        "{} still has {} that the sync deleted, so the run is undone; has it a trigger, rule or policy of yours?",
        live_.table.name, counted(static_cast<std::uint64_t>(left), "row"));
  }
  live_.connection.execute(fmt::format("DROP TABLE {}", kDeletionsStage));
}

}  // namespace tf
