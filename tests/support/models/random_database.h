// A seeded database with a random schema, file form and dirty data, and a plain record of what was put in it.
#pragma once

#include <map>

#include "rootfile/writing/database_writer.h"
#include "support/dice.h"

namespace tf::test {

// Mostly well-formed, and otherwise in the ways that real data is not.
std::string randomValue(const Item& item, Dice& dice);

struct RandomDatabase {
  struct StoredSet {
    // A master's records move, so its entries are listed by key.
    std::map<std::string, std::string> masterEntries;
    std::map<RecordNumber, std::string> detailEntries;
    // For each path and key, the records in chain order.
    std::vector<std::map<std::string, std::vector<RecordNumber>>> chains;
  };

  // With `tooWide`, one set has more sub-items than any engine has columns.
  // Each of the `laterRounds` adds, changes and deletes some more entries, so it gives a newer copy of the same
  // database.
  RandomDatabase(const FilePath& folder, unsigned seed, bool tooWide = false, unsigned laterRounds = 0);
  [[nodiscard]] std::size_t placeOf(SetNumber set, PathNumber path, RecordNumber record) const;

  Model model;
  FileForm form;
  std::vector<StoredSet> sets;
  FilePath root;
};

Model randomModel(Dice& dice, bool tooWide);

}  // namespace tf::test
