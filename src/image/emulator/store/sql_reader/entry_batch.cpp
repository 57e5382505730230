#include "image/emulator/store/sql_reader/entry_batch.h"

#include <algorithm>

#include "core/base/error.h"

namespace tf {

std::size_t batchSizeAfter(std::size_t run, std::size_t entryBytes) {
  constexpr std::size_t kMostBytes = std::size_t{512} << 10;
  if (run < 2) return 1;
  if (run < 8) return 8;
  return run < 64 ? 64 : std::clamp<std::size_t>(kMostBytes / entryBytes, 64, 2048);
}

void EntryBatch::clear() {
  links_.clear();
  faults_.clear();
}

MutableBytes EntryBatch::add(const Links& links, std::size_t entryBytes) {
  entryBytes_ = entryBytes;
  links_.push_back(links);
  if (bytes_.size() < size() * entryBytes) bytes_.resize(size() * entryBytes);
  return MutableBytes(bytes_).subspan((size() - 1) * entryBytes, entryBytes);
}

void EntryBatch::requireReadable(std::size_t index) const {
  const auto fault = faults_.find(index);
  if (fault != faults_.end()) throw inputError("{}", fault->second);
}

}  // namespace tf
