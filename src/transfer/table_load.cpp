#include "transfer/table_load.h"

#include "relational/row_codec.h"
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
        codec_(table) {}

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
    const std::span<Cell> row = codec_.decode(rows.entry());
    for (const UnusualValue& value : codec_.unusual()) {
      const Outcome outcome = !value.mustBeKept            ? Outcome::UsualNull
                              : row[value.column].isNull() ? Outcome::NullAndKept
                                                           : Outcome::Kept;
      tally_.add(value.column, value.reason, outcome, rows.record(), value.stored);
      if (value.mustBeKept) keep(rows, value);
    }
    for (std::size_t i = 0; i < table_.links.size(); ++i) {
      const std::optional<ColumnIndex>& column = table_.links[i].placeColumn;
      if (column) row[*column] = Cell::ofInteger(raw(rows.place(numberAt<PathNumber>(i))));
    }
    row[sequenceColumn_] = Cell::ofInteger(raw(rows.sequence()));
    writers_.rows.write(row);
    ++counts_.loaded;
  }

  void keep(const SourceRows& rows, const UnusualValue& value) {
    writers_.kept.write(std::array{Cell::ofText(table_.name), Cell::ofInteger(raw(rows.sequence())),
                                   Cell::ofText(table_.columns[value.column].name),
                                   Cell::ofText(kDepartureNames.of(value.reason)), Cell::ofInteger(0),
                                   Cell::ofBinary(value.stored)});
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
  RowCodec codec_;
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
