#include "core/transfer/table_load.h"

#include <future>
#include <utility>

#include "core/transfer/content_digest.h"
#include "core/transfer/row_maker.h"

namespace tf {
namespace {

// One thread's share of a table. It turns a part into rows, and holds them until the parts before it are written.
class PartLoader {
 public:
  PartLoader(const TableSource& records, const Table& table, const TableWriters& writers)
      : records_(records),
        table_(table),
        rows_(writers.rows.batch()),
        kept_(writers.kept.batch()),
        rejects_(writers.rejects.batch()),
        maker_(table, *rows_, *kept_) {}

  void load(std::size_t part, Progress& progress) {
    const std::unique_ptr<RecordCursor> cursor = records_.read({part, part + 1});
    for (ProgressTicker ticker(progress); const SourceRecord* record = cursor->next(); ticker.tick()) {
      ++counts_.read;
      record->isRejected ? reject(*record) : write(*record);
    }
  }

  void handOver(LoadCounts& counts, DepartureTally& tally, ContentSum& content, Findings& findings) {
    for (RowWriter* batch : {rows_.get(), kept_.get(), rejects_.get()}) batch->finish();
    counts += std::exchange(counts_, {});
    tally.merge(maker_.takeTally());
    content += std::exchange(content_, {});
    for (Finding& fault : std::exchange(faults_, {})) findings.add(std::move(fault));
  }

 private:
  void write(const SourceRecord& record) {
    content_.addEntry(record.sequence, hashBytes(record.bytes));
    for (std::size_t i = 0; i < table_.links.size(); ++i) {
      if (!table_.links[i].placeColumn) continue;
      content_.addPlace(record.sequence, i, record.places[i]);
      counts_.highestPlace = std::max(counts_.highestPlace, record.places[i]);
    }
    counts_.kept += maker_.write(record.number, record.bytes, record.sequence, record.places);
    ++counts_.loaded;
  }

  void reject(const SourceRecord& record) {
    Rejection why = records_.whyRejected(record);
    writeReject(table_, record.number, record.bytes, record.sequence, why.reason, *rejects_);
    faults_.emplace_back(std::move(why.fault)).message += kKeptWhole;
    ++counts_.rejected;
  }

  const TableSource& records_;
  const Table& table_;
  std::unique_ptr<RowWriter> rows_;
  std::unique_ptr<RowWriter> kept_;
  std::unique_ptr<RowWriter> rejects_;
  RowMaker maker_;
  ContentSum content_;
  LoadCounts counts_;
  std::vector<Finding> faults_;
};

}  // namespace

LoadCounts loadTable(const TableSource& records, Table& table, const TableWriters& writers, const Job& job) {
  for (std::size_t i = 0; i < table.links.size(); ++i) table.links[i].hasOrphans = records.hasOrphans(i);
  const Jobs threads = threadsFor(records, job.jobs);
  // The load waits for the engine much of the time, so this costs least beside it.
  std::future<std::vector<Link>> checkedLinks = std::async(
      raw(threads) > 1 ? std::launch::async : std::launch::deferred, [&records, links = table.links]() mutable {
        for (std::size_t i = 0; i < links.size(); ++i) {
          if (links[i].sortField) records.noteDisorder(i, links[i], Jobs{1});
        }
        return links;
      });
  // Each thread makes its own, so that their buffers share no cache line.
  std::vector<std::unique_ptr<PartLoader>> loaders(raw(threads));
  LoadCounts counts;
  DepartureTally tally;
  ContentSum content;
  runInOrder(
      threads, records.parts(),
      [&](std::size_t part, std::size_t worker) {
        if (!loaders[worker]) loaders[worker] = std::make_unique<PartLoader>(records, table, writers);
        loaders[worker]->load(part, job.progress);
      },
      [&](std::size_t /*part*/, std::size_t worker) {
        loaders[worker]->handOver(counts, tally, content, job.findings);
      });
  table.links = checkedLinks.get();
  tally.report(records, table, job.findings);
  table.rejects = counts.rejected;
  table.keptValues = counts.kept;
  table.contentDigest = content.digest();
  return counts;
}

}  // namespace tf
