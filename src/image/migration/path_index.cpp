#include "image/migration/path_index.h"

#include "rootfile/sets/path_view.h"

namespace tf {
namespace {

// In serial order, which is that of the master's sequence numbers.
std::vector<RecordNumber> firstOfEachChain(const Source& source, const PathView& path) {
  const PointerCoder pointers = path.detail().pointers(source.pointerForm());
  std::vector<RecordNumber> firsts;
  for (SetScanner heads(path.master()); heads.next();) firsts.push_back(pointers.decode(path.first(heads.media())));
  return firsts;
}

}  // namespace

SortedEntries entriesOfPathIndex(const Source& source, const Plan& plan, const SourceRows& detail, PathNumber path,
                                 const LiveTable& master) {
  const Link& link = plan.find(tableOf(detail.dataSet().number()))->links.at(indexOf(path));
  if (!plan.keepsRecordNumbers || !link.placeColumn || !detail.chains().isSound(path)) return {};
  return [&source, &detail, path, master](const std::function<void(Row)>& add) {
    const Table& parent = master.table;
    const std::vector<RecordNumber> firsts =
        firstOfEachChain(source, PathView(source.model(), detail.dataSet(), path, source.dataSet(setOf(parent))));
    const ChainNumbers& chains = detail.chains();
    const auto keys = master.connection.stream(
        fmt::format("SELECT {}, {} FROM {} ORDER BY 1", parent.key().name, parent.columns[parent.sequenceColumn()].name,
                    master.dialect.qualified(master.schema, parent)),
        {});
    std::vector<std::pair<Value, RecordNumber>> heads;
    std::vector<RecordNumber> ahead;
    do {
      heads.clear();
      while (heads.size() < ChainLinks::kChainsAhead && keys->next())
        heads.emplace_back(Value(keys->row()[0]), ahead.emplace_back(firsts.at(keys->row()[1].integer() - 1)));
      chains.warmChains(path, ahead);
      for (const auto& [key, first] : heads) {
        const Cell cell = key.cell();
        for (RecordNumber record = first; record != RecordNumber::None; record = chains.next(path, record))
          add(std::array{cell, Cell::ofInteger(raw(chains.place(path, record))), Cell::ofInteger(raw(record))});
      }
    } while (!heads.empty());
  };
}

}  // namespace tf
