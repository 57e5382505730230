#include "rootfile/chain_numbers.h"

#include "rootfile/chain_walk.h"
#include "rootfile/stranded_entries.h"

namespace tf {

ChainNumbers::ChainNumbers(const Source& source, SetNumber set, Findings& findings) {
  const DataSet& detail = source.dataSet(set);
  std::vector<PathView> paths;
  for (const Path& path : detail.set().paths) {
    paths.emplace_back(source.model(), detail, numberAt<PathNumber>(paths.size()), source.dataSet(path.master));
    links_.emplace_back(detail.slots());
  }
  if (paths.empty()) return;

  const PointerForm form = source.pointerForm();
  const PointerCoder pointers = detail.pointers(form);
  for (SetScanner entries(detail); entries.next();) {
    const Bytes media = entries.media();
    for (std::size_t i = 0; i < paths.size(); ++i) {
      links_[i].record(entries.record(), hashBytes(paths[i].searchValue(media)),
                       pointers.decode(paths[i].backward(media)), pointers.decode(paths[i].forward(media)));
    }
  }
  for (std::size_t i = 0; i < paths.size(); ++i) {
    walkChains(paths[i], form, source.repeatedKeys(paths[i].master().number()), links_[i], findings);
    orphans_.push_back(placeStrandedEntries(paths[i], links_[i], findings));
  }
}

}  // namespace tf
