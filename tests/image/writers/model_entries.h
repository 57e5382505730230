// What a database holds, kept in memory as plainly as it can be: entries as stored bytes, and chains as lists.
// Sets, paths and fields count from 0, and a master's key is its first field.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "rootfile/model/model.h"

namespace tf::test {

// libot breaks a sorted chain's ties by the bytes that follow the sort item, frees a deleted detail's record, and
// removes an automatic master's entry with its last detail. Plain SQL does none of these.
enum class ChangedBy : std::uint8_t { Libot, Sql };

class ModelEntries {
 public:
  using ByRecord = std::map<int, std::string>;
  // SQL does not say in which order a statement changes its rows. This gives one for a path.
  using OrderOnPath = std::function<std::vector<int>(std::size_t path)>;

  // The records of a path as they are stored, in the order of their places.
  using StoredOrder = std::function<std::vector<int>(std::size_t set, std::size_t path)>;

  explicit ModelEntries(Model schema);

  // libot tries only so many ties in turn. If plain SQL has left the others out of their bytes' order, any place will
  // do that suits both neighbours, and the model must then be told which it was.
  void settleManyTiesBy(StoredOrder order) { storedOrder_ = std::move(order); }

  [[nodiscard]] const Model& schema() const { return schema_; }
  [[nodiscard]] const ByRecord& of(std::size_t set) const { return sets_[set].entries; }
  [[nodiscard]] FieldExtent extent(std::size_t set, std::size_t field) const { return extents_[set][field]; }
  [[nodiscard]] std::string itemIn(std::size_t set, const std::string& entry, std::size_t field) const;
  [[nodiscard]] std::string keyOn(std::size_t set, std::size_t path, const std::string& entry) const;
  [[nodiscard]] const std::vector<int>& chain(std::size_t set, std::size_t path, const std::string& key) const;
  // 0 if there is none.
  [[nodiscard]] int recordOfKey(std::size_t master, const std::string& key) const;
  [[nodiscard]] bool hasDetails(std::size_t master, const std::string& key) const;
  // The first path whose manual master lacks the entry's key.
  [[nodiscard]] std::optional<std::size_t> pathWithoutMaster(std::size_t set, const std::string& entry) const;
  [[nodiscard]] int highWaterMark(std::size_t set) const { return sets_[set].highWaterMark; }

  // Returns the record. A detail's is the one last freed if `reuses`, or else the one after the high-water mark. Only
  // if rows that were never kept may have used up the numbers between is it `reported` instead.
  int add(std::size_t set, const std::string& entry, ChangedBy writer, bool reuses, int reported);
  // An entry moves on a path only if its search or sort item changes.
  void change(std::size_t set, const ByRecord& changed, ChangedBy writer, const OrderOnPath& order);
  void erase(std::size_t set, int record, ChangedBy writer);
  // For rows that SQL offered, and did not add.
  void mayUseUpRecords(std::size_t set, int count) { highestUsed_[set] += count; }
  void undoTo(const ModelEntries& earlier) { sets_ = earlier.sets_; }

  // Hashing places a master's entries, so the model must be told where each new one went. Until then it has a
  // negative number. Returns false if the record is taken.
  bool renumber(std::size_t master, int from, int to);

 private:
  struct Contents {
    ByRecord entries;
    // By path and key.
    std::map<std::pair<std::size_t, std::string>, std::vector<int>> chains;
    std::vector<int> freed;
    int highWaterMark = 0;
  };

  void link(std::size_t set, std::size_t path, int record, ChangedBy writer);
  void unlink(std::size_t set, std::size_t path, int record);
  void dropUnusedMasters(std::size_t set, const std::string& formerEntry);

  Model schema_;
  std::vector<std::vector<FieldExtent>> extents_;
  std::vector<Contents> sets_;
  std::vector<int> highestUsed_;
  StoredOrder storedOrder_;
  int lastUnplaced_ = 0;
};

}  // namespace tf::test
