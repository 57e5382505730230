// How a table's columns are declared so that its rows fit InnoDB, which allows four bytes for each character.
#pragma once

#include <vector>

#include "core/plan/plan.h"
#include "core/values/cell.h"

namespace tf {

class MysqlLayout {
 public:
  // The most that a row may take of a 16 kB page.
  static constexpr std::size_t kMaxRowBytes = 8125;
  static constexpr std::size_t kMaxKeyBytes = 3072;
  // InnoDB moves a value out of its row only if the column could hold this many bytes.
  static constexpr std::size_t kMovableBytes = 256;

  enum class Form : std::uint8_t {
    Usual,
    // Declared with kMovableBytes.
    Widened,
    // utf8mb3, which has every character of a one-byte character set.
    ThreeByte,
    // TEXT, which does not count towards the server's own limit on a row.
    Long
  };

  // It changes as few columns as will do. It borrows the table.
  explicit MysqlLayout(const Table& table);

  [[nodiscard]] Form form(ColumnIndex column) const { return forms_.at(column); }
  [[nodiscard]] std::size_t longestRowBytes() const { return longestRowBytes_; }
  [[nodiscard]] bool holdsEveryRow() const { return longestRowBytes() <= kMaxRowBytes; }
  // Of an index on a key or a link, with room for a place.
  [[nodiscard]] std::size_t longestKeyBytes() const;
  // With every value that can leave the row gone from it.
  [[nodiscard]] std::size_t rowBytes(Row row) const;

 private:
  [[nodiscard]] std::size_t keyBytes(ColumnIndex column) const;
  // Zero for a column of fixed length.
  [[nodiscard]] std::size_t mostBytes(ColumnIndex column) const;
  // A column's share of the two totals below.
  [[nodiscard]] std::size_t longestBytes(ColumnIndex column) const;
  [[nodiscard]] std::size_t declaredBytes(ColumnIndex column) const;
  void setForm(ColumnIndex column, Form form);

  const Table& table_;
  std::vector<Form> forms_;
  std::size_t headerBytes_;
  // As InnoDB counts a row, and as the server does.
  std::size_t longestRowBytes_;
  std::size_t declaredRowBytes_;
};

}  // namespace tf
