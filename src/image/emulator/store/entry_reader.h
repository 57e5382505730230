// Finds entries as TurboIMAGE would. It knows nothing of currency, lists, classes or byte order: keys and entries are
// the stored, big-endian bytes. A failure of the storage is an Error.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "rootfile/model/model.h"

namespace tf {

enum class Direction : std::uint8_t { Forward, Backward };

// An item that cannot show the value which plain SQL has given its column.
struct UnfitItem {
  FieldNumber field{};
  // It names the row and the column.
  std::string cause;
};

struct FoundEntry {
  RecordNumber record = RecordNumber::None;
  // Valid until the next read of the same set. Items that the logon may not read are zeros.
  Bytes bytes;
  // A detail's neighbours on the path that was asked for.
  RecordNumber backward = RecordNumber::None;
  RecordNumber forward = RecordNumber::None;
  // Of a master. Without hashing, every entry is a primary on its own.
  std::uint32_t synonyms = 0;
  // Their bytes are blank or zero. It is valid for as long as the bytes are.
  std::span<const UnfitItem> unfit;
};

struct ChainHead {
  std::uint32_t count = 0;
  RecordNumber first = RecordNumber::None;
  RecordNumber last = RecordNumber::None;
};

// For a B-tree search, in the order of the key's type.
struct KeyRange {
  struct Bound {
    ByteBuffer key;
    bool inclusive = true;
  };
  std::optional<Bound> low;
  std::optional<Bound> high;
  // In place of the bounds: every key that begins with these bytes.
  std::optional<ByteBuffer> prefix;
};

struct SetFill {
  std::uint32_t entries = 0;
  RecordNumber highest = RecordNumber::None;
};

// `path` is absent for a master, and for a detail without paths.
class EntryReader {
 public:
  virtual ~EntryReader() = default;

  virtual std::optional<FoundEntry> at(SetNumber set, RecordNumber record, std::optional<PathNumber> path) = 0;
  // The same, for a caller that is following a chain and is likely to go on in that direction.
  virtual std::optional<FoundEntry> onChain(SetNumber detail, RecordNumber record, PathNumber path,
                                            Direction direction) = 0;
  // The next occupied record. From None, it starts at that end of the set.
  virtual std::optional<FoundEntry> serial(SetNumber set, RecordNumber from, std::optional<PathNumber> path,
                                           Direction direction) = 0;
  virtual std::optional<FoundEntry> byKey(SetNumber master, Bytes key) = 0;
  // Nothing if the master has no such entry.
  virtual std::optional<ChainHead> chain(SetNumber detail, PathNumber path, Bytes key) = 0;
  // The same, for a caller that has no use for the count, which may then be 0.
  virtual std::optional<ChainHead> chainEnds(SetNumber detail, PathNumber path, Bytes key) {
    return chain(detail, path, key);
  }
  // The master's keys within the range, in order.
  virtual std::vector<ByteBuffer> keysIn(SetNumber master, const KeyRange& range) = 0;
  virtual SetFill fill(SetNumber set) = 0;

  // Drops whatever was read ahead. Callers do this after taking a lock, and after a rollback.
  virtual void forget() = 0;
  // The same for one set, after this process has changed it.
  virtual void forget(SetNumber set) = 0;
};

}  // namespace tf
