// What the values of a set's fields are like. Guesses are advice: nothing is converted because of one.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "core/base/progress.h"
#include "core/values/date_time.h"
#include "rootfile/sets/data_set.h"

namespace tf {

struct ValueExample {
  RecordNumber record = RecordNumber::None;
  // From 1, also in a simple item.
  unsigned subItem = 1;
  // Of the sub-item alone.
  ByteBuffer bytes;
};

// An exact count, and the first few different values behind it.
struct ValueTally {
  static constexpr std::size_t kMaxExamples = 3;
  std::uint64_t count = 0;
  std::vector<ValueExample> examples;

  void add(RecordNumber record, unsigned subItem, Bytes bytes, std::uint64_t times = 1);
};

// fits + noDate + misfits.count is the field's number of values.
struct DateGuess {
  // A name that DateFormat::parse() takes, such as "AAMMDD".
  std::string format;
  bool hasTime = false;
  std::uint64_t fits = 0;
  // Blank, zero, all nines and the like.
  std::uint64_t noDate = 0;
  ValueTally misfits;
  // Two-digit years count from 1950 to 2049.
  DateTime earliest;
  DateTime latest;
  // Formats that as many values fit, so that someone who knows the data must choose.
  std::vector<std::string> alternatives;
};

enum class BinaryKind : std::uint8_t { Packed, Zoned, Integer, Unknown };
inline constexpr auto kBinaryKindNames = enumNames<BinaryKind>("packed", "zoned", "integer", "unknown");

// A text item that holds something other than text.
struct BinaryGuess {
  BinaryKind kind = BinaryKind::Unknown;
  // The values that are not all blanks, all NULs or all ones.
  std::uint64_t examined = 0;
  // Those of them that look like `kind`.
  ValueTally matches;
};

struct RealExample {
  ValueExample place;
  double asIeee = 0;
  double asHp = 0;
};

// An R item that holds IEEE numbers. The evidence is roundness: a value is round only in one reading if the other
// needs clearly more digits.
struct IeeeGuess {
  // The values that can tell the two readings apart: not zero, blank or a small multiple of a power of two.
  std::uint64_t examined = 0;
  std::uint64_t roundOnlyAsIeee = 0;
  std::uint64_t roundOnlyAsHp = 0;
  // Of values that are round only as IEEE.
  std::vector<RealExample> examples;
};

// The sub-items of a compound item are counted together.
struct FieldSurvey {
  FieldNumber field{};
  ItemNumber item{};
  // Entries times sub-items.
  std::uint64_t values = 0;
  // Bytes that are no number: a bad digit or sign, or a NaN.
  ValueTally invalidNumbers;
  // P and Z values that are all blanks or all NULs.
  ValueTally unsetNumbers;
  // Text with a control character or a byte that Roman-8 lacks. Trailing NULs are padding.
  ValueTally unprintableText;
  std::optional<DateGuess> date;
  std::optional<BinaryGuess> binary;
  std::optional<IeeeGuess> ieee;
};

// One result for each field, in order, from one pass in constant memory. It advances `progress` by one for each
// entry, in a phase that the caller has begun.
std::vector<FieldSurvey> surveySet(const Model& model, const DataSet& dataSet, Progress& progress);

}  // namespace tf
