// Upkeep is the bookkeeping around a row's change: kept bytes, the delete chain, places. A class role has no right to
// these statements, so upkeep_function.h offers them on PostgreSQL under the owner's rights.
#pragma once

#include "core/dialects/dialect.h"

namespace tf {

// In the statements, $1 is a row's number, $2 and $3 are other numbers, $4 is a value, $5 a column's name and $6 bytes.
enum class UpkeepStep : std::uint8_t {
  // Removes the kept bytes of row $1, which is not there or has just been added.
  Forget,
  // Removes the kept bytes of row $1 and column $5.
  Unkeep,
  // Keeps $6 for row $1 and column $5, with the reason $4. $2 is HELD_AS_ZERO.
  Keep,
  // Puts row number $1 on the delete chain, whose highest number is then $2.
  Free,
  // Takes the latest number off the delete chain.
  Reuse,
  // Gives the number of the parent row with the key $4, a blank, and any bytes kept for that key, in hex.
  FindKey,
  // Gives a text if parent row $1 has children.
  FindChild,
  // Removes the automatic parent with the key $4, if it has no children.
  Prune,
  // Gives an automatic parent's row $1 the value $4 in a derived column that is still NULL.
  Derive,
  // On the chain of key $4, adds one to the places from $2 to $3.
  Shift,
  // Gives row $1 the place $2 on its chain, whose key is $4. From the second format on, it goes just after that place.
  Place,
  // Raises the table's sequence to the last place on each chain of row $1, where inserting does not.
  Advance,
  // From the second format on: locks the sorted chain of key $4, and gives the count of the chain of key $4.
  Lock,
  Count,
};
inline constexpr auto kUpkeepStepNames =
    enumNames<UpkeepStep>("forget", "unkeep", "keep", "free", "reuse", "find key", "find child", "prune", "derive",
                          "shift", "place", "advance", "lock", "count");

inline constexpr std::size_t kUpkeepArguments = 6;

struct UpkeepTask {
  UpkeepStep step;
  const Table* table;
  // The derived column for Derive, and the link's column for the steps on a chain.
  ColumnIndex column = 0;

  // "shift 4 0"
  [[nodiscard]] std::string name() const;
  [[nodiscard]] bool givesText() const {
    return step == UpkeepStep::FindKey || step == UpkeepStep::FindChild || step == UpkeepStep::Count;
  }
};

// A task that gives text is one query, for at most one row. One that the triggers see to has no statements.
Statements upkeepStatements(const Dialect& dialect, const Schema& schema, const UpkeepTask& task);

// In the first format, the catalog document that holds a table's delete chain. Each part is a freed number, a blank,
// and the highest number in the parts up to that one.
std::string deleteChainDocument(const Table& table);

}  // namespace tf
