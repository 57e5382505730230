#include "transfer/table_load.h"

#include "relational/row_codec.h"
#include "rootfile/set_size_check.h"
#include "transfer/departure_tally.h"

namespace tf {
namespace {

// One thread's share of a table. It turns slices into rows, which wait in its batches for their turn.
class SliceLoader {
 public:
  SliceLoader(const Model& model, const Table& table, const TableWriters& writers, Findings& findings)
      : model_(model),
        table_(table),
        rows_(writers.rows.batch()),
        kept_(writers.kept.batch()),
        rejects_(writers.rejects.batch()),
        findings_(findings),
        sequenceColumn_(table.sequenceColumn()),
        codec_(table) {}

  void load(SourceRows rows, Progress& progress) {
    for (ProgressTicker ticker(progress); rows.next(); ticker.tick()) {
      ++counts_.read;
      if (rows.repeat() != nullptr) {
        reject(rows);
      } else {
        write(rows);
      }
    }
  }

  void handOver(LoadCounts& counts, DepartureTally& tally) {
    for (RowWriter* batch : {rows_.get(), kept_.get(), rejects_.get()}) batch->finish();
    counts += std::exchange(counts_, {});
    tally.append(std::exchange(tally_, {}));
    for (Finding& finding : std::exchange(repeats_, {})) findings_.add(std::move(finding));
  }

 private:
  void write(const SourceRows& rows) {
    const std::span<Cell> row = codec_.decode(rows.entry());
    for (const UnusualValue& value : codec_.unusual()) {
      const Outcome kept = row[value.column].isNull() ? Outcome::NullAndKept : Outcome::Kept;
      tally_.add(value.column, value.reason, value.mustBeKept ? kept : Outcome::UsualNull, rows.record(), value.stored);
      if (value.mustBeKept) keep(rows, value);
    }
    for (std::size_t i = 0; i < table_.links.size(); ++i) {
      const std::optional<ColumnIndex>& column = table_.links[i].placeColumn;
      if (column) row[*column] = Cell::ofInteger(raw(rows.place(numberAt<PathNumber>(i))));
    }
    row[sequenceColumn_] = Cell::ofInteger(raw(rows.sequence()));
    rows_->write(row);
    ++counts_.loaded;
  }

  void keep(const SourceRows& rows, const UnusualValue& value) {
    kept_->write(std::array{Cell::ofText(table_.name), Cell::ofInteger(raw(rows.sequence())),
                            Cell::ofText(table_.columns[value.column].name),
                            Cell::ofText(kDepartureNames.of(value.reason)), Cell::ofInteger(0),
                            Cell::ofBinary(value.stored)});
    ++counts_.kept;
  }

  void reject(const SourceRows& rows) {
    rejects_->write(std::array{Cell::ofText(table_.name), Cell::ofInteger(raw(rows.record())),
                               Cell::ofInteger(raw(rows.sequence())), Cell::ofText("repeated key"),
                               Cell::ofBinary(rows.entry())});
    const Set& set = model_.set(setOf(table_));
    const std::string key =
        describeValue(model_.item(set, set.keyField), model_.extent(set, set.keyField).in(rows.entry()));
    repeats_.push_back({kRepeatedKey,
                        {set.name, raw(rows.record())},
                        fmt::format("its key {} repeats that of record {}, so the entry is kept whole in OT_REJECT",
                                    key, rows.repeat()->original)});
    ++counts_.rejected;
  }

  const Model& model_;
  const Table& table_;
  std::unique_ptr<RowWriter> rows_;
  std::unique_ptr<RowWriter> kept_;
  std::unique_ptr<RowWriter> rejects_;
  Findings& findings_;
  ColumnIndex sequenceColumn_;
  RowCodec codec_;
  DepartureTally tally_;
  LoadCounts counts_;
  std::vector<Finding> repeats_;
};

}  // namespace

LoadCounts loadTable(const Source& source, SourceRows& rows, Table& table, const TableWriters& writers,
                     const Job& job) {
  for (std::size_t i = 0; i < table.links.size(); ++i) {
    table.links[i].hasOrphans = rows.chains().orphans(numberAt<PathNumber>(i)) > 0;
  }
  const Jobs threads = threadsForSlices(rows.dataSet(), job.jobs);
  rows.prepareParts(threads);
  // Each thread makes its own, so that their buffers share no cache line.
  std::vector<std::unique_ptr<SliceLoader>> loaders(raw(threads));
  LoadCounts counts;
  DepartureTally tally;
  runInOrder(
      threads, rows.dataSet().slices(),
      [&](std::size_t slice, std::size_t worker) {
        if (!loaders[worker])
          loaders[worker] = std::make_unique<SliceLoader>(source.model(), table, writers, job.findings);
        loaders[worker]->load(rows.part({slice, slice + 1}), job.progress);
      },
      [&](std::size_t /*slice*/, std::size_t worker) { loaders[worker]->handOver(counts, tally); });
  tally.report(source.model(), table, job.findings);
  table.rejects = counts.rejected;
  table.keptValues = counts.kept;
  checkLabel(rows.dataSet(), counts.read, job.findings);
  return counts;
}

}  // namespace tf
