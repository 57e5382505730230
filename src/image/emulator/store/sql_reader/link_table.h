// Every record's neighbours on one path, from one pass over the path's index or its table, in 8 bytes a record.
#pragma once

#include "image/emulator/store/sql_reader/entry_query.h"

namespace tf {

class LinkTable {
 public:
  // True once looking up the neighbours of `run` entries, one by one, has cost a fair part of what this table would.
  static bool paysOff(std::size_t run, RecordNumber highest);

  // They all give the same table.
  enum class Source : std::uint8_t { IndexPages, WholeIndex, SortedRows };
  static Source cheapestSource(const Dialect& dialect, RecordNumber highest);

  LinkTable(Connection& connection, const PathColumns& path, RecordNumber highest, Source source);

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
  // The latest row of a pass in the index's order.
  struct Walk {
    Value key;
    Cell last;
  };

  bool visitIndex(Connection& connection, const PathColumns& path);
  void pageThroughIndex(Connection& connection, const PathColumns& path);
  void sortRows(Connection& connection, const PathColumns& path);
  // The row is a key and a record number.
  void step(Walk& walk, Row row);
  void link(RecordNumber first, RecordNumber second);
  void storePendingLinks();

  std::vector<Neighbours> links_;
  std::vector<std::pair<RecordNumber, RecordNumber>> pending_;
};

}  // namespace tf
