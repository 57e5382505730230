#include "image/audit/source_check.h"

#include "rootfile/model/sort_order.h"
#include "rootfile/sets/path_view.h"

namespace tf {
namespace {

// A database with a native language sorts by rules that are not in its files.
constexpr FindingKind kOutOfOrder{"chain-sort-order", Severity::Warning};

// Only the sort item is compared: DBUPDATE may change the fields after it without moving the entry.
void checkSortOrder(const Source& source, const DataSet& detail, PathNumber number, Findings& findings) {
  const Model& model = source.model();
  const Path& path = detail.set().paths[indexOf(number)];
  if (!path.sortField) return;
  const Item& item = model.item(detail.set(), *path.sortField);
  FieldExtent sort = model.extent(detail.set(), *path.sortField);
  sort.offset += detail.layout().entryOffset;
  const PathView view(model, detail, number, source.dataSet(path.master));
  const PointerCoder pointers = detail.pointers(source.pointerForm());
  ByteBuffer buffer;
  for (SetScanner entries(detail); entries.next();) {
    const Bytes media = entries.media();
    const RecordNumber previous = pointers.decode(view.backward(media));
    const Bytes before = detail.readRecord(previous, buffer);
    const bool linked = !before.empty() && pointers.decode(view.forward(before)) == entries.record() &&
                        sameBytes(view.searchValue(before), view.searchValue(media));
    if (!linked || !surelyPrecedes(item, sort.in(media), sort.in(before))) continue;
    findings.add({kOutOfOrder,
                  {detail.set().name, raw(entries.record()), raw(number)},
                  fmt::format("its {} is {}, but it follows record {} with {}", item.name,
                              describeValue(item, sort.in(media)), previous, describeValue(item, sort.in(before)))});
  }
}

}  // namespace

SourceJudgement checkSource(const Source& source, const Job& job) {
  SourceJudgement judgement = judgeSource(source, job);
  runInParallel(job.jobs, source.model().sets.size(), [&](std::size_t set, std::size_t /*worker*/) {
    const DataSet& dataSet = source.dataSet(numberAt<SetNumber>(set));
    for (std::size_t i = 0; i < dataSet.set().paths.size(); ++i)
      checkSortOrder(source, dataSet, numberAt<PathNumber>(i), job.findings);
  });
  source.requireUnchanged();
  return judgement;
}

}  // namespace tf
