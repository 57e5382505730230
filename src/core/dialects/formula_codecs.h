// The codecs of core/values, each as SQL. A hexOf function gives a hex digit for each nibble of the encoding, or NULL.
#pragma once

#include "core/dialects/formula.h"
#include "core/plan/plan.h"

namespace tf::formula {

// A whole number, in units of its last decimal. Everything in it is NULL where there is no number.
struct Whole {
  // They may have leading zeros, and zero may have none.
  Sql digits;
  // False of zero.
  Sql isNegative;
  // Empty where the number may not fit 64 bits.
  Sql integer;
};

// formula_numbers.cpp: between SQL's values and whole numbers.
Whole wholeOfInteger(Formula& f, const Sql& integer);
Whole wholeOfDigits(Formula& f, const Sql& digits, const Sql& hasMinus);
Whole wholeOfColumn(Formula& f, const Sql& value, const SqlType& type);
// What a numeral may have in place of blanks.
inline constexpr std::string_view kOtherSpaces = "\t\n\v\f\r";
// From text with blanks on either side, and a sign at either end. Further decimals than `scale` make it no number.
Whole wholeOfNumeral(Formula& f, const Sql& text, std::size_t scale);
// NULL if it has more than 18 digits, and was not an integer already.
Sql integerOf(Formula& f, const Whole& number);
// "12.50", without a sign.
Sql magnitudeText(Formula& f, const Whole& number, std::size_t scale);
// NULL if the type cannot hold it.
Sql valueOfWhole(Formula& f, const Whole& number, const SqlType& type, const std::string& typeName);

// formula_storage.cpp: between whole numbers and binary, packed, zoned or written ones.
Sql hexOfWhole(Formula& f, const Whole& number, const Encoding& encoding, Style style);
// For binary and packed numbers.
Whole wholeOfHex(Formula& f, const Sql& hex, const Encoding& encoding);
Whole wholeOfZoned(Formula& f, const Sql& characters, std::size_t length);

// formula_reals.cpp
Sql hexOfReal(Formula& f, const Sql& value, const Encoding& encoding);
Sql realOfHex(Formula& f, const Sql& hex, const Encoding& encoding);

// formula_text.cpp. Where `text` is used, it should be a column.
Sql unpaddedHexOfText(const Formula& f, const Sql& text, const Encoding& encoding, Style style);
Sql paddedAsText(const Formula& f, const Sql& hex, const Encoding& encoding, Style style);
// `mayBeUnstorable` is for text with characters that did not come from the database.
Sql textOfHex(Formula& f, const Sql& hex, const Encoding& encoding, bool mayBeUnstorable);
// A character for each byte, to read a date or a number from. Those that can be part of one stay as they are, the
// bytes in `blanks` become blanks, NUL otherwise becomes kNulMark, and anything else becomes #.
Sql charactersOfHex(const Formula& f, const Sql& hex, std::size_t bytes, std::string_view blanks);
inline constexpr char kNulMark = '~';
inline constexpr std::string_view kNul{"\0", 1};
// The condition that the bytes read as one of these texts.
Sql readsAsOneOf(const Formula& f, const Sql& hex, const Encoding& encoding, const std::vector<std::string>& texts);

// formula_date_writing.cpp
Sql hexOfDate(Formula& f, const Sql& value, const Encoding& encoding, Style style);
// Days since 0001-01-01. The month and day may be any of two digits.
Sql dayNumberOf(Formula& f, const Sql& year, const Sql& month, const Sql& day);

// formula_date_reading.cpp. These give ISO text, or NULL.
Sql dateOfCharacters(Formula& f, const Sql& characters, const Encoding& encoding);
Sql dateOfWhole(Formula& f, const Whole& number, const Encoding& encoding);

}  // namespace tf::formula
