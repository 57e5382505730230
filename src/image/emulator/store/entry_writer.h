// Changes entries as TurboIMAGE would: record numbers, chain order and automatic masters. The caller has checked the
// class, the open mode and the locks. Each change is atomic, also within a transaction, which survives its refusal.
#pragma once

#include <functional>
#include <optional>

#include "image/emulator/condition.h"
#include "rootfile/model/model.h"

namespace tf {

// Where DBPUT looks first for a detail's record.
enum class RecordChoice : std::uint8_t { LastDeleted, HighWaterMark };

// Whatever of the caller's work can fail. It sees the change, which is undone if it throws. It may be empty.
using BeforeCommit = std::function<void(RecordNumber)>;

// With its chain's count and its neighbours, on the path that was asked for.
struct AddedEntry {
  RecordNumber record = RecordNumber::None;
  std::uint32_t count = 0;
  RecordNumber backward = RecordNumber::None;
  RecordNumber forward = RecordNumber::None;
};

// These throw a Refusal with 17, 26, 43, 44 or 100 plus the path's number, or with -9003 if a user's trigger or policy
// keeps the change from being stored as it is. They throw an Error if the storage fails.
class EntryWriter {
 public:
  virtual ~EntryWriter() = default;

  virtual RecordNumber put(SetNumber set, Bytes entry, RecordChoice choice, const BeforeCommit& last = {}) = 0;
  // Changes only these fields, to what they are in `entry`. A detail is relinked where a search or sort item changes.
  virtual void update(SetNumber set, RecordNumber record, Bytes entry, const std::vector<FieldNumber>& fields,
                      const BeforeCommit& last = {}) = 0;
  virtual void erase(SetNumber set, RecordNumber record, const BeforeCommit& last = {}) = 0;

  // The same changes in one round trip, where the engine has those. They may decline, having changed nothing, and the
  // caller then uses those above. They do so unless the entry is still `before`.
  virtual std::optional<AddedEntry> putAtOnce(SetNumber set, Bytes entry, RecordChoice choice,
                                              std::optional<PathNumber> path) = 0;
  virtual bool updateAtOnce(SetNumber set, RecordNumber record, Bytes before, Bytes after,
                            const std::vector<FieldNumber>& fields) = 0;
  virtual bool eraseAtOnce(SetNumber set, RecordNumber record, Bytes before) = 0;
};

}  // namespace tf
