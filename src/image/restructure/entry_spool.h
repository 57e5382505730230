// Entries on their way from an old table to a new one, in a temporary file that has no name.
#pragma once

#include <cstdio>
#include <functional>
#include <memory>

#include "core/plan/plan.h"

namespace tf {

struct SpooledEntry {
  SequenceNumber sequence{};
  // One for each path.
  std::span<const std::int64_t> places;
  Bytes entry;
};

// Every failure is an output error.
class EntrySpool {
 public:
  EntrySpool(std::size_t entryBytes, std::size_t paths);

  void add(const SpooledEntry& entry);
  [[nodiscard]] std::uint64_t size() const { return size_; }
  // In the order of adding. What it gives is valid during the call, which must not use this spool.
  void forEach(const std::function<void(const SpooledEntry&)>& visit) const;

 private:
  std::size_t entryBytes_;
  std::size_t paths_;
  std::uint64_t size_ = 0;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
};

}  // namespace tf
