// Between an item's decoded values and dates. It allocates nothing and keeps no state, so threads may share one.
#pragma once

#include "core/values/codec.h"
#include "core/values/date_format.h"

namespace tf {

// NoDate is blank, zero, all nines, asterisks or high values. A pattern's nines fill at least its width. In bit fields
// and counts, where 9999 can be a real day, nines and blanks are NoDate only if they are no day.
enum class DateOutcome : std::uint8_t { Date, NoDate, Impossible };

struct DateReading {
  DateOutcome outcome = DateOutcome::Impossible;
  // Only for a Date. A format without a day or month gives the first.
  DateTime moment;
};

class DateConverter {
 public:
  // The format must suit the encoding.
  DateConverter(const DateFormat& format, const Encoding& encoding, std::chrono::year pivot = kDefaultPivot);

  // `cell` is from the encoding's codec. NULL is NoDate; the codec can tell unset bytes from corrupt ones.
  [[nodiscard]] DateReading read(const Cell& cell) const;
  // The cell that the codec would decode, borrowing from `scratch`, which has scratchBytesFor() the encoding.
  // Nothing unless read() gives exactly `moment` back. Several cells can read as one date, as " 10299" and "010299" do.
  [[nodiscard]] std::optional<Cell> write(const DateTime& moment, Scratch scratch) const;
  // The moment without the part of its time that the format lacks. Nothing if the format cannot show its day.
  [[nodiscard]] std::optional<DateTime> truncated(const DateTime& moment, Scratch scratch) const;

 private:
  // It may read back as another moment, or as none.
  [[nodiscard]] std::optional<Cell> cellFor(const DateTime& moment, Scratch scratch) const;
  [[nodiscard]] DateReading readText(const DatePattern& pattern, std::string_view text) const;
  [[nodiscard]] std::optional<DateTime> dateIn(std::int64_t number) const;
  [[nodiscard]] bool isFiller(std::int64_t number) const;
  [[nodiscard]] std::int64_t numberFor(const DateTime& moment) const;

  DateFormat::Layout layout_;
  Encoding encoding_;
  std::chrono::year pivot_;
  std::int64_t greatest_;
  // Every bit of a binary integer. Zero for other storage.
  std::uint64_t allBits_;
};

}  // namespace tf
