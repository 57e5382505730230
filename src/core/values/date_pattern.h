// A date written out in digits, such as YYMMDD or DD-MON-YYYY. A DateFormat has one as its layout.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "core/values/date_time.h"

namespace tf {

class DatePattern {
 public:
  static constexpr std::size_t kMaxWidth = 32;

  enum class Part : std::uint8_t {
    Year,
    LetterYear,
    Month,
    MonthName,
    Day,
    DayOfYear,
    Hour,
    Minute,
    Second,
    Separator
  };
  struct Piece {
    Part part = Part::Separator;
    std::uint8_t width = 0;
    char separator = 0;
    friend bool operator==(const Piece&, const Piece&) = default;
  };

  // `text` is in upper case. Throws a usage error with the reason alone.
  explicit DatePattern(std::string_view text);

  [[nodiscard]] std::string name() const;
  [[nodiscard]] bool has(Part part) const { return (parts_ >> static_cast<unsigned>(part) & 1U) != 0; }
  [[nodiscard]] std::span<const Piece> pieces() const { return {pieces_.data(), count_}; }
  // The years after % and after +, if it has them.
  [[nodiscard]] std::optional<std::chrono::year> ownPivot() const { return pivot_; }
  [[nodiscard]] std::optional<std::chrono::year> baseYear() const { return base_; }
  // In characters.
  [[nodiscard]] std::size_t width() const { return width_; }
  [[nodiscard]] bool isAllDigits() const {
    return !has(Part::Separator) && !has(Part::MonthName) && !hasDecadeLetter();
  }
  [[nodiscard]] bool hasTime() const { return has(Part::Hour); }
  [[nodiscard]] bool hasDecadeLetter() const { return has(Part::LetterYear); }
  // True if every character but the separators is the same filler, as in "00/00/00".
  [[nodiscard]] bool isNoDate(std::string_view text) const;

  [[nodiscard]] std::optional<DateTime> read(std::string_view text, std::chrono::year pivot) const;
  // Fills width() characters. What does not fit is cut, so the caller reads the result back.
  void write(const DateTime& moment, std::span<char> text) const;

  friend bool operator==(const DatePattern&, const DatePattern&) = default;

 private:
  static constexpr std::size_t kParts = 10;

  struct Word {
    std::string_view spelling;
    Part part;
  };
  static const std::array<Word, 13> kWords;

  void takePiece(std::string_view& text);
  void takeYearSuffix(std::string_view& text, std::size_t digits);
  void add(const Piece& piece);
  void requireWholeDate() const;
  [[nodiscard]] int readPiece(const Piece& piece, std::string_view text, std::chrono::year pivot) const;

  std::array<Piece, kMaxWidth> pieces_{};
  std::uint8_t count_ = 0;
  std::uint8_t width_ = 0;
  std::uint16_t parts_ = 0;
  std::optional<std::chrono::year> pivot_;
  std::optional<std::chrono::year> base_;
};

}  // namespace tf
