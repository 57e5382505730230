#include "rootfile/chains/chain_numbers.h"

#include <numeric>

#include "rootfile/chains/chain_walk.h"
#include "rootfile/chains/stranded_entries.h"

namespace tf {

ChainNumbers::ChainNumbers(const Source& source, SetNumber set, Findings& findings, Jobs jobs) {
  const DataSet& detail = source.dataSet(set);
  std::vector<PathView> paths;
  for (const Path& path : detail.set().paths) {
    paths.emplace_back(source.model(), detail, numberAt<PathNumber>(paths.size()), source.dataSet(path.master));
    links_.emplace_back(detail.slots());
  }
  if (paths.empty()) return;

  const PointerForm form = source.pointerForm();
  const PointerCoder pointers = detail.pointers(form);
  const Jobs threads = threadsForSlices(detail, jobs);
  entriesBySlice_.resize(detail.slices());
  runInParallel(threads, detail.slices(), [&](std::size_t slice, std::size_t /*worker*/) {
    std::uint32_t count = 0;
    for (SetScanner entries(detail, {slice, slice + 1}); entries.next(); ++count) {
      const Bytes media = entries.media();
      for (std::size_t i = 0; i < paths.size(); ++i) {
        links_[i].record(entries.record(), hashBytes(paths[i].searchValue(media)),
                         pointers.decode(paths[i].backward(media)), pointers.decode(paths[i].forward(media)));
      }
    }
    entriesBySlice_[slice] = count;
  });
  outcomes_.resize(paths.size());
  // Walks are few and equally long, so they share the processors evenly only if they all start at once.
  runInParallel(
      raw(threads) > 1 ? Jobs{2 * raw(threads)} : threads, paths.size(), [&](std::size_t i, std::size_t /*worker*/) {
        const RepeatedKeys& repeats = source.repeatedKeys(paths[i].master().number());
        links_[i].setRecorded(std::accumulate(entriesBySlice_.begin(), entriesBySlice_.end(), std::uint64_t{0}));
        outcomes_[i].sound =
            walkChains(paths[i], form, repeats, links_[i], findings) && links_[i].unplaced() == 0 && repeats.empty();
        outcomes_[i].orphans = placeStrandedEntries(paths[i], links_[i], findings);
      });
}

}  // namespace tf
