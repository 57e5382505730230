#include "rootfile/chains/chain_disorder.h"

#include <algorithm>

namespace tf {
namespace {

class DisorderSearch {
 public:
  DisorderSearch(const Model& model, const DataSet& detail, PathNumber path, const ChainNumbers& chains)
      : detail_(detail),
        path_(path),
        chains_(chains),
        search_(model.extent(detail.set(), detail.set().paths.at(indexOf(path)).searchField)),
        sort_(model.extent(detail.set(), detail.set().paths.at(indexOf(path)).sortField.value_or(FieldNumber{}))) {}

  // On a damaged path, only the places tell the order.
  Disorder bySorting() {
    ListOrder order(sort_.size);
    for (SetScanner entries(detail_); entries.next();) {
      const Bytes key = search_.in(entries.entry());
      order.add({hashBytes(key), tagOfList(key), raw(chains_.place(path_, entries.record())),
                 SequenceNumber{raw(entries.record())}, sort_.in(entries.entry())});
    }
    order.forEachDescent([this](const ListMember& /*before*/, const ListMember& member) { found_.add(member.tag); });
    return found_;
  }

  // Reading each entry's neighbour from the file would be slow, so a part of every sort item is held in memory.
  // Neighbours that tie on it are compared again by the next part.
  Disorder byNeighbours(Jobs jobs) {
    constexpr std::size_t kMemory = std::size_t{16} << 20;
    constexpr std::size_t kLeastWidth = 8;
    const std::size_t records = detail_.slots() + 1;
    const std::size_t width = std::min(sort_.size, std::max(kMemory / records, kLeastWidth));
    parts_.resize(records * width);
    isSettled_.resize(records);
    for (std::size_t done = 0; done < sort_.size; done += width) {
      const FieldExtent part{sort_.offset + done, std::min(width, sort_.size - done)};
      readParts(part, jobs);
      if (!compareParts(part.size)) break;
    }
    return found_;
  }

 private:
  void readParts(FieldExtent part, Jobs jobs) {
    runInParallel(threadsForSlices(detail_, jobs), detail_.slices(), [&](std::size_t slice, std::size_t /*worker*/) {
      for (SetScanner entries(detail_, {slice, slice + 1}); entries.next();)
        copyBytes(part.in(entries.entry()), MutableBytes(parts_).subspan(raw(entries.record()) * part.size));
    });
  }

  // True if the next part may yet tell something.
  bool compareParts(std::size_t width) {
    constexpr std::uint32_t kAhead = 32;
    const auto partOf = [&](RecordNumber record) { return &parts_[raw(record) * width]; };
    bool anyTie = false;
    ByteBuffer buffer;
    for (std::uint32_t i = 1; i < isSettled_.size(); ++i) {
      if (i + kAhead < isSettled_.size()) __builtin_prefetch(partOf(chains_.next(path_, RecordNumber{i + kAhead})));
      const RecordNumber next = chains_.next(path_, RecordNumber{i});
      if (next == RecordNumber::None || isSettled_[i]) continue;
      const int order = std::memcmp(partOf(RecordNumber{i}), partOf(next), width);
      isSettled_[i] = order != 0;
      anyTie |= order == 0;
      if (order <= 0) continue;
      // A source that has changed meanwhile is refused later.
      if (const Bytes entry = detail_.readEntry(next, buffer); !entry.empty()) found_.add(tagOfList(search_.in(entry)));
      if (found_.isWidespread()) return false;
    }
    return anyTie;
  }

  const DataSet& detail_;
  PathNumber path_;
  const ChainNumbers& chains_;
  FieldExtent search_;
  FieldExtent sort_;
  Disorder found_;
  // These two are by record number.
  ByteBuffer parts_;
  std::vector<bool> isSettled_;
};

}  // namespace

Disorder findDisorder(const Source& source, SetNumber set, PathNumber path, const ChainNumbers& chains, Jobs jobs) {
  DisorderSearch search(source.model(), source.dataSet(set), path, chains);
  return chains.isSound(path) ? search.byNeighbours(jobs) : search.bySorting();
}

}  // namespace tf
