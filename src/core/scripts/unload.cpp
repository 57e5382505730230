#include "core/scripts/unload.h"

#include <algorithm>

#include "core/base/output_file.h"
#include "core/dialects/guards.h"
#include "core/plan/catalog_tables.h"
#include "core/plan/column_codec.h"
#include "core/plan/plan_fitting.h"
#include "core/plan/text_repertoire.h"

namespace tf {
namespace {

// One table's data file and control file. Neither appears until finish().
class LoaderFiles final : public RowWriter {
 public:
  LoaderFiles(const ScriptPlan& script, Table table, const std::string& stem, const UnloadOptions& options)
      : table_(std::move(table)), stem_(stem), options_(options), makeFormat_([this, &script] {
          return script.dialect->recordFormat(script.plannedSchema(), table_, {stem_ + ".DAT", options_.asText});
        }) {}

  void write(Row row) override {
    const std::unique_ptr<RowWriter> one = batch();
    one->write(row);
    one->finish();
  }

  std::unique_ptr<RowWriter> batch() override {
    if (!options_.dataFolder) return std::make_unique<DiscardedRows>();
    return std::make_unique<EncodedBatch>(*this);
  }

  void setHeading(std::string heading) { heading_ = std::move(heading); }

  void finish() override {
    if (options_.dataFolder) data().commit();
    if (options_.controlFolder)
      writeWholeFile(*options_.controlFolder / (stem_ + ".CLT"), heading_ + makeFormat_()->controlFile());
  }

 private:
  class EncodedBatch final : public RowWriter {
   public:
    explicit EncodedBatch(LoaderFiles& files) : files_(files), format_(files.makeFormat_()) {}
    void write(Row row) override { format_->encode(row, encoded_); }
    void finish() override {
      if (!encoded_.empty()) files_.data().write(encoded_);
      encoded_.clear();
    }

   private:
    LoaderFiles& files_;
    std::unique_ptr<RecordFormat> format_;
    std::string encoded_;
  };

  OutputFile& data() {
    if (!data_) data_ = std::make_unique<OutputFile>(options_.dataFolder.value_or(".") / (stem_ + ".DAT"));
    return *data_;
  }

  Table table_;
  std::string stem_;
  const UnloadOptions& options_;
  std::function<std::unique_ptr<RecordFormat>()> makeFormat_;
  std::unique_ptr<OutputFile> data_;
  std::string heading_;
};

// A fixed-length record needs room only for what this table can put there.
Table sideTableFor(CatalogTable side, const Table& table) {
  Table narrowed = catalogTable(side);
  std::size_t longest = side == CatalogTable::Reject ? table.recordBytes : 0;
  for (const Column& column : table.columns) longest = std::max(longest, column.stored.encoding.bytes());
  for (Column& column : narrowed.columns) {
    if (column.type.kind == SqlKind::Binary) column.type.length = longest;
    if (column.type.kind == SqlKind::Text) column.type.length = std::min<std::size_t>(column.type.length, 64);
  }
  return narrowed;
}

LoadCounts unloadTable(const RecordSource& source, const ScriptPlan& script, Table& table, const UnloadOptions& options,
                       const Job& job) {
  const std::string stem = script.fileStem(table);
  LoaderFiles rows(script, table, stem, options);
  LoaderFiles kept(script, sideTableFor(CatalogTable::Kept, table), stem + "K", options);
  LoaderFiles rejects(script, sideTableFor(CatalogTable::Reject, table), stem + "R", options);
  const std::unique_ptr<TableSource> records = source.openNumbered(script.plan, table, job.findings, job.jobs);
  const LoadCounts counts = loadTable(*records, table, {rows, kept, rejects}, job);
  source.requireUnchanged();
  if (counts.kept > 0) kept.finish();
  if (counts.rejected > 0) rejects.finish();
  // The stamp is written last, so that it vouches for the other files.
  const std::string_view comment = script.dialect->style().controlComment;
  if (!comment.empty()) rows.setHeading(fmt::format("{} {}\n", comment, script.stamp(table)));
  rows.finish();
  if (comment.empty() && options.controlFolder)
    writeWholeFile(*options.controlFolder / script.stampFile(table), script.stamp(table) + "\n");
  return counts;
}

bool textOutgrowsBytes(const RecordSource& source, const Table& table) {
  std::vector<std::pair<ColumnCodec, std::size_t>> texts;
  for (const Column& column : table.columns) {
    if (column.showsField() && column.type.kind == SqlKind::Text) texts.emplace_back(column.stored, column.type.length);
  }
  if (texts.empty()) return false;
  const std::unique_ptr<TableSource> records = source.open(table);
  const std::unique_ptr<RecordCursor> cursor = records->readAll();
  while (const SourceRecord* record = cursor->next()) {
    for (auto& [codec, length] : texts) {
      if (codec.valueIn(record->bytes).text().size() > length) return true;
    }
  }
  return false;
}

}  // namespace

std::vector<SetReport> unload(const RecordSource& source, ScriptPlan& script, const std::vector<TableId>& chosen,
                              const UnloadOptions& options, const Job& job) {
  for (const auto& folder : {options.dataFolder, options.controlFolder}) {
    if (folder) requireWritableFolder(*folder);
  }
  std::vector<Table>& tables = script.plan.tables;
  fitPlanToData(script.plan, source, script.dialect->limits(), job);
  limitGuards(*script.dialect, script.plan, job.findings);
  std::erase_if(tables, [&](const Table& table) { return std::ranges::count(chosen, table.id) == 0; });

  std::uint64_t entries = 0;
  for (const Table& table : tables) entries += table.records;
  job.progress.begin(options.dataFolder ? "Unloading" : "Checking", entries, "entries");
  std::vector<SetReport> reports(tables.size());
  runInParallel(job.jobs, tables.size(), [&](std::size_t i, std::size_t /*worker*/) {
    const Stopwatch watch;
    reports[i] = {tables[i].sourceName, tables[i].name, unloadTable(source, script, tables[i], options, job),
                  watch.elapsed()};
  });
  job.progress.clear();
  return reports;
}

TextNeeds textNeedsOf(const RecordSource& source, const Dialect& dialect, const Plan& plan, Progress& progress) {
  TextNeeds needs;
  if (!dialect.style().check->checksEncoding) return needs;
  for (const auto& [character, place] : nonAsciiCharacters(source, plan, progress))
    needs.characters.push_back(character);
  progress.clear();
  needs.outgrowsBytes = !needs.characters.empty() && std::ranges::any_of(plan.tables, [&](const Table& table) {
    return textOutgrowsBytes(source, table);
  });
  return needs;
}

}  // namespace tf
