// Sorts records of one length by their bytes, in bounded memory. What does not fit waits in a temporary file.
#pragma once

#include <cstdio>
#include <functional>
#include <memory>
#include <vector>

#include "core/base/bytes.h"

namespace tf {

class RecordSorter {
 public:
  static constexpr std::size_t kDefaultMemory = std::size_t{16} << 20;
  using Consumer = std::function<void(Bytes)>;

  explicit RecordSorter(std::size_t recordBytes, std::size_t memory = kDefaultMemory);

  // These throw an output error if the temporary file fails.
  void add(Bytes record);
  void drain(const Consumer& consume);

 private:
  struct Run {
    std::uint64_t next = 0;
    std::uint64_t end = 0;
    ByteBuffer buffer;
    std::size_t at = 0;
  };

  void drainPending(const Consumer& consume);
  void spill();
  bool refill(Run& run) const;
  void merge(const Consumer& consume);

  std::size_t recordBytes_;
  std::size_t recordsInMemory_;
  ByteBuffer pending_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
  std::vector<Run> runs_;
};

}  // namespace tf
