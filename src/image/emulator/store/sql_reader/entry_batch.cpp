#include "image/emulator/store/sql_reader/entry_batch.h"

#include <algorithm>

namespace tf {

std::size_t batchSizeAfter(std::size_t run, std::size_t entryBytes) {
  constexpr std::size_t kMostBytes = std::size_t{512} << 10;
  if (run < 2) return 1;
  if (run < 8) return 8;
  return run < 64 ? 64 : std::clamp<std::size_t>(kMostBytes / entryBytes, 64, 2048);
}

MutableBytes EntryBatch::add(RecordNumber record, std::size_t entryBytes) {
  if (links_.empty()) unfit_.clear();
  entryBytes_ = entryBytes;
  links_.emplace_back().record = record;
  if (bytes_.size() < size() * entryBytes) bytes_.resize(size() * entryBytes);
  return MutableBytes(bytes_).subspan((size() - 1) * entryBytes, entryBytes);
}

std::span<const UnfitItem> EntryBatch::unfitOf(std::size_t index) const {
  const auto found = unfit_.find(index);
  return found == unfit_.end() ? std::span<const UnfitItem>() : found->second;
}

}  // namespace tf
