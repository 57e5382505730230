#include "core/values/whole_number.h"

#include <algorithm>
#include <charconv>

#include "core/base/text.h"

namespace tf {

WholeNumber::WholeNumber(const Cell& cell) {
  std::string_view text;
  if (cell.kind() == Cell::Kind::Integer) {
    text = {buffer_.data(), std::to_chars(buffer_.begin(), buffer_.end(), cell.integer()).ptr};
  } else if (cell.kind() == Cell::Kind::Text) {
    text = cell.text();
  }
  const bool hasPlus = text.starts_with('+');
  const bool hasMinus = text.starts_with('-');
  if (hasPlus || hasMinus) text.remove_prefix(1);
  // SQLite writes a whole real into a text column as "5.0".
  const bool hasPoint = text.ends_with(".0");
  if (hasPoint) text.remove_suffix(2);
  if (text.empty() || !std::all_of(text.begin(), text.end(), isDigit)) return;
  digits_ = text.substr(std::min(text.find_first_not_of('0'), text.size()));
  negative_ = hasMinus && !digits_.empty();
  const bool canonical =
      !hasPlus && !hasPoint && hasMinus == negative_ && text.size() == std::max<std::size_t>(digits_.size(), 1);
  fit_ = canonical ? Fit::Exact : Fit::Inexact;
}

Cell decimalTextCell(Scratch scratch, std::size_t count, bool negative) {
  std::size_t first = 1;
  while (first < count && scratch[first] == '0') ++first;
  if (negative && scratch[first] != '0') scratch[--first] = '-';
  return Cell::ofText({&scratch[first], count + 1 - first});
}

std::optional<Departure> unsetReason(Bytes stored) {
  if (allBytesAre(stored, ' ')) return Departure::AllBlanks;
  if (allBytesAre(stored, 0)) return Departure::AllNuls;
  return std::nullopt;
}

}  // namespace tf
