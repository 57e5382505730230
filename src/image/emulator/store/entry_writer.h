// Changes entries as TurboIMAGE would: record numbers, chain order and automatic masters. The caller has checked the
// class, the open mode and the locks. Each change is atomic, also within a transaction, which survives its refusal.
#pragma once

#include <functional>

#include "image/emulator/condition.h"
#include "rootfile/model/model.h"

namespace tf {

// Where DBPUT looks first for a detail's record.
enum class RecordChoice : std::uint8_t { LastDeleted, HighWaterMark };

// Whatever of the caller's work can fail. It sees the change, which is undone if it throws. It may be empty.
using BeforeCommit = std::function<void(RecordNumber)>;

// These throw a Refusal with 17, 43, 44 or 100 plus the path's number, or with -9003 if a user's trigger or policy
// keeps the change from being stored as it is. They throw an Error if the storage fails.
class EntryWriter {
 public:
  virtual ~EntryWriter() = default;

  virtual RecordNumber put(SetNumber set, Bytes entry, RecordChoice choice, const BeforeCommit& last = {}) = 0;
  // Changes only these fields, to what they are in `entry`. A detail is relinked where a search or sort item changes.
  virtual void update(SetNumber set, RecordNumber record, Bytes entry, const std::vector<FieldNumber>& fields,
                      const BeforeCommit& last = {}) = 0;
  virtual void erase(SetNumber set, RecordNumber record, const BeforeCommit& last = {}) = 0;
};

}  // namespace tf
