#include "rootfile/chains/chain_links.h"

#include <sys/mman.h>

#include <new>

namespace tf {

ChainLinks::ChainLinks(std::uint64_t slots) : links_(nullptr, Unmap{(slots + 1) * sizeof(Link)}) {
  const std::size_t bytes = links_.get_deleter().bytes;
  void* memory = ::mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (memory == MAP_FAILED) throw std::bad_alloc();
  links_.reset(static_cast<Link*>(memory));
  // A walk jumps all over the array, and with small pages each jump would miss the address cache too.
  ::madvise(memory, bytes, MADV_HUGEPAGE);
}

void ChainLinks::Unmap::operator()(Link* links) const { ::munmap(links, bytes); }

void ChainLinks::warmChains(std::vector<RecordNumber>& firsts) const {
  // More than this would push the first links out of the cache again.
  constexpr std::size_t kMostSteps = 30'000;
  const std::size_t slots = links_.get_deleter().bytes / sizeof(Link) - 1;
  for (std::size_t steps = 0; !firsts.empty() && steps < kMostSteps; steps += firsts.size()) {
    std::size_t going = 0;
    for (const RecordNumber record : firsts) {
      if (indexOf(record) >= slots) continue;
      const RecordNumber next = isPlaced(record) ? nextOfPlaced(record) : RecordNumber{at(record).state - 1};
      if (indexOf(next) >= slots) continue;
      __builtin_prefetch(&at(next));
      firsts[going++] = next;
    }
    firsts.resize(going);
  }
  firsts.clear();
}

}  // namespace tf
