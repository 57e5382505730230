// Rows on their way into a live table. They wait in temporary tables, so that a few statements can move them all.
#pragma once

#include "core/target/live_edit.h"
#include "core/transfer/row_maker.h"
#include "core/transfer/target_rows.h"

namespace tf {

// Even giving a column its old value may cost the work on its indexes.
enum class UpdatedColumns : std::uint8_t { All, AllButKeysAndPlaces };

// It needs a transaction, whose rollback also removes the temporary tables. One of each may exist at a time.
class StagedRows {
 public:
  // `live` is on the edit's connection.
  StagedRows(LiveEdit& edit, const LiveTable& live);

  RowMaker& maker() { return maker_; }
  // Call it after the last row, and before what follows.
  void finish();
  // Whether a row's key on this link is missing from the parent.
  [[nodiscard]] bool hasOrphans(const Link& link, const Table& parent) const;
  // Frees the places on chains that the rows want. Their holders must be among the rows.
  void makeRoom() const;
  void update(UpdatedColumns which) const;
  void insert() const;
  void replaceKeptBytes() const;
  [[nodiscard]] SequenceRange range() const;
  void drop() const;

 private:
  LiveEdit& edit_;
  LiveTable live_;
  std::string name_;
  std::string sequence_;
  std::string noUndo_;
  std::unique_ptr<RowWriter> rows_;
  std::unique_ptr<RowWriter> kept_;
  RowMaker maker_;
};

class StagedDeletions {
 public:
  StagedDeletions(LiveEdit& edit, const LiveTable& live, const std::vector<SequenceNumber>& sequences);

  // Whether the child has rows under any of these.
  [[nodiscard]] bool leavesOrphans(const ChildLink& child) const;
  // With their kept bytes. The temporary table goes too. Throws an output error if one stays.
  void remove() const;

 private:
  LiveTable live_;
};

}  // namespace tf
