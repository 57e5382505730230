#include "transfer/table_load.h"

#include "relational/column_codec.h"
#include "rootfile/set_size_check.h"
#include "transfer/departure_tally.h"
#include "transfer/source_rows.h"

namespace tf {
namespace {

class TableLoader {
 public:
  TableLoader(const Model& model, const Table& table, const TableWriters& writers, Findings& findings)
      : model_(model),
        table_(table),
        writers_(writers),
        findings_(findings),
        sequenceColumn_(table.sequenceColumn()),
        row_(table.columns.size()) {
    for (const ColumnIndex i : table.columnsWith(ColumnRole::Data)) codecs_.emplace_back(i, table.columns[i].stored);
  }

  LoadCounts load(SourceRows& rows, Progress& progress) {
    for (ProgressTicker ticker(progress); rows.next(); ticker.tick()) {
      ++counts_.read;
      if (rows.repeat() != nullptr) {
        reject(rows);
      } else {
        write(rows);
      }
    }
    tally_.report(model_, table_, findings_);
    return counts_;
  }

 private:
  void write(const SourceRows& rows) {
    const Bytes entry = rows.entry();
    for (auto& [column, codec] : codecs_) {
      const Bytes stored = codec.slice(entry);
      const Reading reading = codec.read(stored);
      row_[column] = reading.cell;
      if (!codec.isUsual(reading, stored)) {
        keep(rows, column, codec.explain(stored), stored);
      } else if (reading.cell.isNull()) {
        tally_.add(column, codec.explain(stored), Outcome::UsualNull, rows.record(), stored);
      }
    }
    for (std::size_t i = 0; i < table_.links.size(); ++i) {
      const std::optional<ColumnIndex>& column = table_.links[i].placeColumn;
      if (column) row_[*column] = Cell::ofInteger(raw(rows.place(numberAt<PathNumber>(i))));
    }
    row_[sequenceColumn_] = Cell::ofInteger(raw(rows.sequence()));
    writers_.rows.write(row_);
    ++counts_.loaded;
  }

  void keep(const SourceRows& rows, ColumnIndex column, Departure reason, Bytes stored) {
    writers_.kept.write(std::array{Cell::ofText(table_.name), Cell::ofInteger(raw(rows.sequence())),
                                   Cell::ofText(table_.columns[column].name), Cell::ofText(kDepartureNames.of(reason)),
                                   Cell::ofInteger(0), Cell::ofBinary(stored)});
    tally_.add(column, reason, row_[column].isNull() ? Outcome::NullAndKept : Outcome::Kept, rows.record(), stored);
    ++counts_.kept;
  }

  void reject(const SourceRows& rows) {
    writers_.rejects.write(std::array{Cell::ofText(table_.name), Cell::ofInteger(raw(rows.record())),
                                      Cell::ofInteger(raw(rows.sequence())), Cell::ofText("repeated key"),
                                      Cell::ofBinary(rows.entry())});
    const Set& set = model_.set(setOf(table_));
    const std::string key =
        describeValue(model_.item(set, set.keyField), model_.extent(set, set.keyField).in(rows.entry()));
    findings_.add({kRepeatedKey,
                   {set.name, raw(rows.record())},
                   fmt::format("its key {} repeats that of record {}, so the entry is kept whole in OT_REJECT", key,
                               rows.repeat()->original)});
    ++counts_.rejected;
  }

  const Model& model_;
  const Table& table_;
  const TableWriters& writers_;
  Findings& findings_;
  ColumnIndex sequenceColumn_;
  std::vector<std::pair<ColumnIndex, ColumnCodec>> codecs_;
  std::vector<Cell> row_;
  DepartureTally tally_;
  LoadCounts counts_;
};

}  // namespace

LoadCounts loadTable(const Source& source, const Plan& plan, Table& table, const TableWriters& writers,
                     const Job& job) {
  SourceRows rows(source, plan, table, job.findings);
  for (std::size_t i = 0; i < table.links.size(); ++i) {
    table.links[i].hasOrphans = rows.chains().orphans(numberAt<PathNumber>(i)) > 0;
  }
  const LoadCounts counts = TableLoader(source.model(), table, writers, job.findings).load(rows, job.progress);
  table.rejects = counts.rejected;
  table.keptValues = counts.kept;
  checkLabel(source.dataSet(setOf(table)), counts.read, job.findings);
  return counts;
}

}  // namespace tf
