// One way through MUSIC's SELECTIONS, by libot or by hand.
#pragma once

#include <array>
#include <cstdint>
#include <string>

namespace tf {

struct ReadLoop {
  std::string target;
  // For a chained read, every chain of this master in its serial order. Both are empty for a serial read.
  std::string master;
  std::string item;
  bool backward = false;
};

// An entry of SELECTIONS in a native caller's buffer.
struct Selection {
  std::int32_t album = 0;
  std::array<char, 192> texts{};
};

// Tells whether two loops read the same records in the same order.
struct ReadTally {
  std::uint64_t entries = 0;
  std::uint64_t digest = 0;
  void add(std::int64_t record, const Selection& entry) {
    ++entries;
    digest = digest * 31 + record + entry.album + entry.texts[11];
  }
};

// One prepared SELECT for the set, or for each chain. These fill the same buffer as DBGET, but leave its text in
// UTF-8, and find no neighbours and no kept bytes.
ReadTally selectFromSqlite(const ReadLoop& loop);
ReadTally selectFromPostgresql(const ReadLoop& loop);

}  // namespace tf
