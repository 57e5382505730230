// Decides which entries a master has once its key or its paths have changed.
#pragma once

#include <unordered_set>

#include "image/restructure/set_conversion.h"

namespace tf {

// It holds the master's keys in memory, and borrows all that it is given.
class MasterEntries {
 public:
  // The master's details must be among `sets` already.
  MasterEntries(const ChangeContext& change, SetNumber master, const ConvertedSets& sets, ConvertedSet& result);

  // False for an entry that is to have no row: it repeats a key, or nothing uses it.
  bool admit(Bytes entry, SequenceNumber row);
  // Adds the entries that the details still need.
  void finish();

 private:
  using KeyVisitor = std::function<void(std::string_view key, SequenceNumber row)>;
  void forEachKeyOn(const DetailPath& path, const KeyVisitor& visit) const;
  [[nodiscard]] bool mayHaveOrphans(const DetailPath& path) const;
  void provideFor(const DetailPath& path);

  const ChangeContext& change_;
  SetNumber number_;
  const Set& set_;
  FieldExtent key_;
  const ConvertedSets& sets_;
  ConvertedSet& result_;
  // The set was an automatic master, so its entries say nothing that its details do not.
  bool wasAutomatic_;
  // Only for an automatic master whose details all have tables.
  std::optional<std::unordered_set<std::string>> used_;
  std::unordered_set<std::string> present_;
  std::vector<ByteBuffer> repeats_;
  RowTally repeated_;
  RowTally unused_;
};

}  // namespace tf
