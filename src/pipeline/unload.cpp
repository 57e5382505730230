#include "pipeline/unload.h"

#include <algorithm>

#include "base/output_file.h"
#include "base/text.h"
#include "relational/catalog_tables.h"

namespace tf {
namespace {

// One table's data file and control file. Neither appears until finish().
class LoaderFiles final : public RowWriter {
 public:
  LoaderFiles(const ScriptPlan& script, Table table, const std::string& stem, const UnloadOptions& options)
      : table_(std::move(table)),
        stem_(stem),
        options_(options),
        format_(script.dialect->recordFormat(script.site(), table_, {stem + ".DAT", options.asText})) {}

  void write(Row row) override {
    constexpr std::size_t kChunkBytes = std::size_t{256} << 10;
    if (!options_.dataFolder) return;
    format_->encode(row, pending_);
    if (pending_.size() >= kChunkBytes) flush();
  }

  void setHeading(std::string heading) { heading_ = std::move(heading); }

  void finish() override {
    if (options_.dataFolder) flush().commit();
    if (options_.controlFolder)
      writeWholeFile(*options_.controlFolder / (stem_ + ".CLT"), heading_ + format_->controlFile());
  }

 private:
  OutputFile& flush() {
    if (!data_) data_ = std::make_unique<OutputFile>(options_.dataFolder.value_or(".") / (stem_ + ".DAT"));
    data_->write(pending_);
    pending_.clear();
    return *data_;
  }

  Table table_;
  std::string stem_;
  const UnloadOptions& options_;
  std::unique_ptr<RecordFormat> format_;
  std::unique_ptr<OutputFile> data_;
  std::string heading_;
  std::string pending_;
};

// A fixed-length record needs room only for what this set can put there.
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

LoadCounts unloadTable(const Source& source, const ScriptPlan& script, Table& table, const UnloadOptions& options,
                       const Job& job) {
  const std::string stem = script.fileStem(table);
  LoaderFiles rows(script, table, stem, options);
  LoaderFiles kept(script, sideTableFor(CatalogTable::Kept, table), stem + "K", options);
  LoaderFiles rejects(script, sideTableFor(CatalogTable::Reject, table), stem + "R", options);
  const LoadCounts counts = loadTable(source, script.plan, table, {rows, kept, rejects}, job);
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

}  // namespace

std::vector<SetNumber> selectSets(const Model& model, std::string_view selection) {
  std::vector<SetNumber> sets;
  for (const std::string_view part : split(selection, ',')) {
    const std::optional<SetKind> kind =
        part.starts_with('@') ? kSetKindLetters.find(upperCase(part.substr(1))) : std::nullopt;
    if (part != "@" && !kind) sets.push_back(model.findSet(trimmed(part)));
    for (const SetNumber set : model.setNumbers()) {
      if (part == "@" || model.set(set).kind == kind) sets.push_back(set);
    }
  }
  std::sort(sets.begin(), sets.end());
  sets.erase(std::unique(sets.begin(), sets.end()), sets.end());
  return sets;
}

void leaveOutAutomatics(ScriptPlan& script, std::vector<SetNumber>& sets) {
  for (const Table& table : script.plan.tables) {
    if (table.kind == TableKind::AutomaticParent && std::erase(sets, setOf(table)) > 0) script.leftOut.push_back(table);
  }
}

std::vector<SetReport> unload(const Source& source, ScriptPlan& script, const std::vector<SetNumber>& sets,
                              const UnloadOptions& options, const Job& job) {
  source.requireAllSets();
  for (const auto& folder : {options.dataFolder, options.controlFolder}) {
    if (folder) requireWritableFolder(*folder);
  }
  std::vector<Table>& tables = script.plan.tables;
  fitPlanToData(script.plan, source, script.dialect->limits(), job);
  std::erase_if(tables, [&](const Table& table) { return std::count(sets.begin(), sets.end(), setOf(table)) == 0; });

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

}  // namespace tf
