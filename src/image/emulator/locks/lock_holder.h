// One open's mode and locks, which hold across processes and end with the process.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "image/emulator/condition.h"
#include "image/emulator/store/sql_base.h"

namespace tf {

struct LockRequest {
  enum class Relation : std::uint8_t { Equal, AtMost, AtLeast };
  // Without a set, the whole base. Without a field, the whole set.
  std::optional<SetNumber> set;
  std::optional<FieldNumber> field;
  Relation relation = Relation::Equal;
  // In the item's stored form.
  ByteBuffer value;
  friend bool operator==(const LockRequest&, const LockRequest&) = default;
};

enum class Waiting : std::uint8_t { Wait, ReturnAtOnce };

// Destroying it gives up its locks and its mode, so end any transaction first. Only one thread at a time may use a
// process's holders. A failure of the storage is an Error. In a forked child it holds nothing.
class LockHolder {
 public:
  virtual ~LockHolder() = default;

  // Takes them in TurboIMAGE's order. Throws a Refusal with 20 to 26, whose second halfword counts those that it took
  // and keeps.
  virtual void lock(std::vector<LockRequest> requests, Waiting waiting) = 0;
  // Returns how many there were.
  virtual std::size_t unlock() = 0;
  [[nodiscard]] virtual bool holdsAny() const = 0;
  [[nodiscard]] virtual bool coversSet(SetNumber set) const = 0;
  [[nodiscard]] virtual bool coversEntry(SetNumber set, Bytes entry) const = 0;
};

// Throws a Refusal if another open's mode forbids this one. It borrows the base.
std::unique_ptr<LockHolder> admitOpen(SqlBase& base, const BaseConfig& config, OpenMode mode);

// How many opens the base has, in all processes.
std::int64_t countOpens(const SqlBase& base);

}  // namespace tf
