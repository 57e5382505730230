#include "audit/source_check.h"

#include "audit/source_free_space.h"
#include "audit/synonym_check.h"
#include "rootfile/chain_numbers.h"
#include "rootfile/path_view.h"
#include "rootfile/set_size_check.h"

namespace tf {
namespace {

constexpr FindingKind kUnusedAutomatic{"automatic-without-details", Severity::Fault};
// A database with a native language sorts by rules that are not in its files.
constexpr FindingKind kOutOfOrder{"chain-sort-order", Severity::Warning};

void checkMasterKeys(const Source& source, const DataSet& master, Findings& findings) {
  const Model& model = source.model();
  const Set& set = master.set();
  const auto describeKey = [&](Bytes entry) {
    return describeValue(model.item(set, set.keyField), model.extent(set, set.keyField).in(entry));
  };
  const RepeatedKeys& repeats = source.repeatedKeys(master.number());
  if (repeats.empty() && set.kind != SetKind::Automatic) return;
  for (SetScanner entries(master); entries.next();) {
    const auto report = [&](const FindingKind& kind, const std::string& complaint) {
      findings.add({kind,
                    {set.name, raw(entries.record())},
                    fmt::format("its key {} {}", describeKey(entries.entry()), complaint)});
    };
    if (const RepeatedKey* repeat = findRepeat(repeats, entries.record()))
      report(kRepeatedKey, fmt::format("repeats that of record {}", repeat->original));
    const Bytes heads = entries.media().first(master.layout().entryOffset).subspan(master_record::count(PathNumber{1}));
    if (set.kind == SetKind::Automatic && allBytesAre(heads, 0))
      report(kUnusedAutomatic, "heads no chain, so TurboIMAGE should have deleted it");
  }
}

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
    if (!linked || asText(sort.in(before)) <= asText(sort.in(media))) continue;
    findings.add({kOutOfOrder,
                  {detail.set().name, raw(entries.record()), raw(number)},
                  fmt::format("its {} is {}, but it follows record {} with {}", item.name,
                              describeValue(item, sort.in(media)), previous, describeValue(item, sort.in(before)))});
  }
}

std::uint64_t checkSet(const Source& source, const DataSet& dataSet, Findings& findings) {
  const std::uint64_t entries = countEntries(dataSet);
  checkLabel(dataSet, entries, findings);
  checkFreeSpace(dataSet, source.pointerForm(), findings);
  if (dataSet.set().isMaster()) {
    checkMasterKeys(source, dataSet, findings);
    checkSynonyms(source.model(), dataSet, source.pointerForm(), findings);
    return entries;
  }
  const ChainNumbers walked(source, dataSet.number(), findings);
  for (std::size_t i = 0; i < dataSet.set().paths.size(); ++i)
    checkSortOrder(source, dataSet, numberAt<PathNumber>(i), findings);
  return entries;
}

}  // namespace

std::vector<std::uint64_t> checkSource(const Source& source, const Job& job) {
  source.requireAllSets();
  std::vector<std::uint64_t> entries(source.model().sets.size());
  job.progress.begin("Checking", entries.size(), "sets");
  runInParallel(job.jobs, entries.size(), [&](std::size_t i, std::size_t /*worker*/) {
    entries[i] = checkSet(source, source.dataSet(numberAt<SetNumber>(i)), job.findings);
    job.progress.advance(1);
  });
  job.progress.clear();
  source.requireUnchanged();
  return entries;
}

}  // namespace tf
