// How a value is laid out in bytes, and the ways in which equal values can differ there.
#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <vector>

#include "core/base/enum_names.h"

namespace tf {

// The first of the hundred years that two digits stand for. MPE's own reads 00 to 49 as 20yy.
inline constexpr std::chrono::year kDefaultPivot{1950};

// Stored bytes from `first` to `last` become `with`: one UTF-8 character, or none.
struct CleanRange {
  std::uint8_t first = 0;
  std::uint8_t last = 0;
  std::string with;
  friend bool operator==(const CleanRange&, const CleanRange&) = default;
};

// What a user's rule does to a value on its way to SQL. The default does nothing.
struct Conversion {
  // Digits after the point. The value travels as decimal text with exactly this many.
  std::uint8_t scale = 0;
  // A DateFormat's name, or empty. The value travels as ISO text.
  std::string dateFormat;
  std::chrono::year pivot = kDefaultPivot;
  // As iconv names it. Empty is Roman-8.
  std::string charset;
  std::vector<CleanRange> clean;
  // The scaled value travels as the nearest double instead. It has at most kMaxRealDigits digits.
  bool isReal = false;

  [[nodiscard]] bool isDate() const { return !dateFormat.empty(); }
  friend bool operator==(const Conversion&, const Conversion&) = default;
};

// A numeral is a number in text, as people write it. Only a rule gives one.
enum class Storage : std::uint8_t { Signed, Unsigned, Packed, Zoned, IeeeReal, HpReal, Text, Binary, Numeral };
inline constexpr auto kStorageNames =
    enumNames<Storage>("signed", "unsigned", "packed", "zoned", "ieee-real", "hp-real", "text", "binary", "number");

struct Encoding {
  Storage storage = Storage::Binary;
  // An odd count is widened to whole bytes by a leading zero nibble.
  std::size_t nibbles = 0;
  // If false, IEEE infinities and subnormals count as no number.
  bool allowsSpecialReals = true;
  Conversion conversion;

  [[nodiscard]] constexpr std::size_t bytes() const { return (nibbles + 1) / 2; }
  // Of a packed or zoned number.
  [[nodiscard]] constexpr std::size_t digits() const { return storage == Storage::Packed ? nibbles - 1 : bytes(); }
  // False for the widths that no number has, such as a real of 10 bytes.
  [[nodiscard]] bool isSupported() const;
  friend bool operator==(const Encoding&, const Encoding&) = default;
};

// Numbers of more digits than this travel as decimal text.
inline constexpr std::size_t kMaxIntegerDigits = 18;
// Each number of up to this many digits has a double of its own.
inline constexpr std::size_t kMaxRealDigits = 15;

// Plain is signed, led by zeros and padded with blanks. Negative numbers carry their sign in every style.
enum class Style : std::uint8_t { Plain, Unsigned, BlankLed, BlankLedUnsigned, NulPadded, BlankTrailed };
inline constexpr auto kStyleNames =
    enumNames<Style>("plain", "unsigned", "blank-led", "blank-led-unsigned", "nul-padded", "blank-trailed");

class StyleSet {
 public:
  static constexpr std::size_t kCombinations = std::size_t{1} << kStyleNames.words.size();

  constexpr StyleSet() = default;
  static constexpr StyleSet fromBits(std::size_t bits) { return StyleSet(bits); }
  static constexpr StyleSet all() { return StyleSet(kCombinations - 1); }
  [[nodiscard]] constexpr StyleSet with(Style style, bool wanted = true) const {
    return StyleSet(bits_ | (wanted ? 1U << raw(style) : 0U));
  }
  [[nodiscard]] constexpr bool has(Style style) const { return (bits_ >> raw(style) & 1U) != 0; }
  [[nodiscard]] constexpr std::size_t bits() const { return bits_; }

 private:
  constexpr explicit StyleSet(std::size_t bits) : bits_(static_cast<std::uint8_t>(bits)) {}
  std::uint8_t bits_ = 0;
};

// Why a SQL value does not tell which bytes it came from.
enum class Departure : std::uint8_t {
  SignStyle,
  NegativeZero,
  Padding,
  InnerNul,
  UndefinedCharacter,
  Rounded,
  AllBlanks,
  AllNuls,
  BadDigit,
  BadSign,
  NotANumber,
  Cleaned,
  NoDate,
  ImpossibleDate,
};
inline constexpr auto kDepartureNames = enumNames<Departure>(
    "sign style", "negative zero", "padding", "inner NUL", "undefined character", "rounded", "all blanks", "all NULs",
    "bad digit", "bad sign", "not a number", "cleaned", "no date", "impossible date");

// How well a SQL value goes into its bytes. An Inexact one is stored, but reads back as a neighbour.
enum class Fit : std::uint8_t { Exact, Inexact, Impossible };

}  // namespace tf
