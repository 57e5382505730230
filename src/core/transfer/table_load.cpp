#include "core/transfer/table_load.h"

#include <utility>

#include "core/transfer/content_digest.h"
#include "core/transfer/row_maker.h"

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
        maker_(table, *rows_, *kept_),
        places_(table.links.size()) {}

  void load(SourceRows rows, Progress& progress) {
    for (ProgressTicker ticker(progress); rows.next(); ticker.tick()) {
      ++counts_.read;
      if (rows.repeat() != nullptr) {
        repeats_.push_back(rejectRepeat(model_, table_, *rows.repeat(), rows.entry(), rows.sequence(), *rejects_));
        ++counts_.rejected;
      } else {
        write(rows);
      }
    }
  }

  void handOver(LoadCounts& counts, DepartureTally& tally, ContentSum& content) {
    for (RowWriter* batch : {rows_.get(), kept_.get(), rejects_.get()}) batch->finish();
    counts += std::exchange(counts_, {});
    tally.merge(maker_.takeTally());
    content += std::exchange(content_, {});
    for (Finding& finding : std::exchange(repeats_, {})) findings_.add(std::move(finding));
  }

 private:
  void write(const SourceRows& rows) {
    content_.addEntry(rows.sequence(), hashBytes(rows.entry()));
    for (std::size_t i = 0; i < places_.size(); ++i) {
      if (!table_.links[i].placeColumn) continue;
      places_[i] = raw(rows.place(numberAt<PathNumber>(i)));
      content_.addPlace(rows.sequence(), i, places_[i]);
    }
    counts_.kept += maker_.write(rows.record(), rows.entry(), rows.sequence(), places_);
    ++counts_.loaded;
  }

  const Model& model_;
  const Table& table_;
  std::unique_ptr<RowWriter> rows_;
  std::unique_ptr<RowWriter> kept_;
  std::unique_ptr<RowWriter> rejects_;
  Findings& findings_;
  RowMaker maker_;
  std::vector<std::int64_t> places_;
  ContentSum content_;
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
  ContentSum content;
  runInOrder(
      threads, rows.dataSet().slices(),
      [&](std::size_t slice, std::size_t worker) {
        if (!loaders[worker])
          loaders[worker] = std::make_unique<SliceLoader>(source.model(), table, writers, job.findings);
        loaders[worker]->load(rows.part({slice, slice + 1}), job.progress);
      },
      [&](std::size_t /*slice*/, std::size_t worker) { loaders[worker]->handOver(counts, tally, content); });
  tally.report(source.model(), table, job.findings);
  table.rejects = counts.rejected;
  table.keptValues = counts.kept;
  table.contentDigest = content.digest();
  return counts;
}

}  // namespace tf
