// Every record's neighbours on one path, from one pass over the path's index, in 8 bytes a record.
#pragma once

#include "emulator/store/sql_reader/entry_query.h"

namespace tf {

class LinkTable {
 public:
  // True once probing for `run` entries has cost about what the table would.
  static bool paysOff(std::size_t run, RecordNumber highest);

  LinkTable(Connection& connection, const PathColumns& path, RecordNumber highest);

  [[nodiscard]] bool covers(RecordNumber record) const { return raw(record) < links_.size(); }
  void fillIn(FoundEntry& entry) const {
    entry.backward = links_[raw(entry.record)].backward;
    entry.forward = links_[raw(entry.record)].forward;
  }

 private:
  struct Neighbours {
    RecordNumber backward = RecordNumber::None;
    RecordNumber forward = RecordNumber::None;
  };
  void link(RecordNumber first, RecordNumber second);

  std::vector<Neighbours> links_;
};

}  // namespace tf
