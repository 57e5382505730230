// The SQL that finds a row's place on a sorted chain and makes room for it. SQLite and PostgreSQL both take it.
#pragma once

#include "core/dialects/formulas.h"

namespace tf {

// Places lie between 0 and this.
inline constexpr std::int64_t kPlaceLimit = std::int64_t{1} << 61;
// A row whose place is set to this less P asks the triggers to put it just after the place P, or first if P is 0.
inline constexpr std::int64_t kAfterPlace = -kPlaceLimit;
// How far beyond the end of a sorted chain a new last row goes.
inline constexpr std::int64_t kPlaceStride = 1 << 20;

// One chain, less one row that is being placed on it. Arguments that are text are SQL expressions. It borrows the
// dialect, the schema and the table.
class SortedChain {
 public:
  // `ownRow` is the sequence number of the row that is being placed, or empty if that is not in the table yet.
  SortedChain(const Dialect& dialect, const Schema& schema, const Table& table, const Link& link, std::string key,
              std::string ownRow);

  // These are conditions on a row `t` of the chain: it belongs ahead of the row that is being placed.
  [[nodiscard]] std::string sortsNoHigher(const std::string& sortHex) const;
  // Among equal sort items it goes by the bytes that follow, as TurboIMAGE does. `hex` is the entry from its sort item
  // on. It is NULL where the row's values do not tell, because of kept bytes or a long run of equal fields.
  [[nodiscard]] std::string entrySortsNoHigher(const std::string& hex) const;
  // The data columns that entrySortsNoHigher() may read.
  [[nodiscard]] std::vector<ColumnIndex> comparedColumns() const;
  [[nodiscard]] std::string sortHex(std::string_view row, KeptBytes kept) const;
  // Where the sort item begins in a record.
  [[nodiscard]] std::size_t sortOffset() const;

  // A search for the last place below `below` whose row meets the condition.
  struct Search {
    // The WITH clause that the expressions need. It keeps the condition shallow, as SQLite's parser requires.
    std::string with;
    // It tries the last `triedInTurn` rows one by one, and is NULL if none will do.
    std::string nearEnd;
    // It is 0 if no row will do.
    std::string bisected;

    [[nodiscard]] std::string either() const { return "coalesce(" + nearEnd + ", " + bisected + ")"; }
    [[nodiscard]] std::string query() const { return with + "SELECT " + either(); }
  };
  [[nodiscard]] Search search(const std::string& condition, const std::string& below, std::size_t triedInTurn) const;

  // "FROM table t WHERE …", for the chain's rows whose place meets `range`, such as "> 5", if there is one.
  [[nodiscard]] std::string rows(std::string_view range) const;
  // An expression for the place that a row should take after the place `after`: a free one, or else `ifFull`.
  [[nodiscard]] std::string placeAfter(const std::string& after, const std::string& ifFull) const;
  // Spreads out the rows that follow `after`, if the next place is taken.
  [[nodiscard]] Statements makeRoomAfter(const std::string& after) const;
  // Removes the bytes that were kept for a column of the sort item which an UPDATE changes. No search need then ask
  // whether they still apply.
  [[nodiscard]] Statements dropStaleBytes() const;
  // The same for a new row that is placed by its value, and has the number of a row that plain SQL deleted.
  [[nodiscard]] Statements dropInheritedBytes() const;

  [[nodiscard]] const std::string& place() const { return place_; }

 private:
  // In the condition `unless`, # stands for each column's name.
  [[nodiscard]] Statements dropBytes(std::string_view row, std::string_view unless) const;
  [[nodiscard]] std::vector<FieldId> followingFields() const;
  [[nodiscard]] std::vector<FieldId> comparedFields() const;
  [[nodiscard]] std::size_t hexLength(FieldId field) const;

  const Dialect& dialect_;
  const Schema& schema_;
  const Table& table_;
  FieldId sortField_;
  std::string name_;
  std::string keyColumn_;
  std::string place_;
  std::string key_;
  std::string notOwnRow_;
};

// TurboIMAGE searches a chain from its end, and a chain can be out of order, so the rows near the end are tried one by
// one. Programs often change what follows the sort item, which is why ties get the longer run.
inline constexpr std::size_t kRowsTriedInTurn = 16;
inline constexpr std::size_t kTiesTriedInTurn = 64;

}  // namespace tf
