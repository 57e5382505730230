// One SQL value. Text and bytes are borrowed: they live as long as whatever produced the cell says.
#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "core/base/bytes.h"

namespace tf {

class Cell {
 public:
  // A number too long for an Integer is Text: decimal digits, with a minus sign and a point where needed.
  enum class Kind : std::uint8_t { Null, Integer, Real, Text, Binary };

  Cell() = default;
  static Cell ofInteger(std::int64_t value) { return {Kind::Integer, value}; }
  static Cell ofReal(double value) { return {Kind::Real, std::bit_cast<std::int64_t>(value)}; }
  static Cell ofText(std::string_view utf8) { return {Kind::Text, utf8}; }
  static Cell ofBinary(Bytes bytes) { return {Kind::Binary, asText(bytes)}; }

  [[nodiscard]] Kind kind() const { return kind_; }
  [[nodiscard]] bool isNull() const { return kind_ == Kind::Null; }
  [[nodiscard]] bool borrows() const { return kind_ == Kind::Text || kind_ == Kind::Binary; }

  // An accessor for another kind than the cell's gives zero or nothing.
  [[nodiscard]] std::int64_t integer() const { return kind_ == Kind::Integer ? number_ : 0; }
  [[nodiscard]] double real() const { return kind_ == Kind::Real ? std::bit_cast<double>(number_) : 0; }
  [[nodiscard]] std::string_view text() const { return borrows() ? std::string_view(data_, size_) : ""; }
  [[nodiscard]] Bytes bytes() const { return asBytes(text()); }

  // The same value, borrowing from a copy of its bytes.
  [[nodiscard]] Cell movedTo(const char* copy) const { return borrows() ? Cell(kind_, {copy, size_}) : *this; }

  friend bool operator==(const Cell& left, const Cell& right) {
    return left.kind_ == right.kind_ && (left.borrows() ? left.text() == right.text() : left.number_ == right.number_);
  }

 private:
  Cell(Kind kind, std::int64_t number) : kind_(kind), number_(number) {}
  Cell(Kind kind, std::string_view data)
      : kind_(kind), size_(static_cast<std::uint32_t>(data.size())), data_(data.empty() ? "" : data.data()) {}

  Kind kind_ = Kind::Null;
  std::uint32_t size_ = 0;
  union {
    std::int64_t number_ = 0;
    const char* data_;
  };
};

using Row = std::span<const Cell>;

// A cell that owns its text or bytes.
class Value {
 public:
  Value() = default;
  explicit Value(const Cell& cell) : cell_(cell), storage_(cell.text()) {}
  explicit Value(std::int64_t integer) : Value(Cell::ofInteger(integer)) {}
  explicit Value(std::string_view text) : Value(Cell::ofText(text)) {}
  [[nodiscard]] Cell cell() const { return cell_.movedTo(storage_.data()); }

 private:
  Cell cell_;
  std::string storage_;
};

// For messages: NULL, 12, 'text' or hex 00FF.
std::string describe(const Cell& cell);

}  // namespace tf
