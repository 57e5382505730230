#include "core/base/database_name.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"

namespace tf {

bool isMpeNamePart(std::string_view text) {
  return !text.empty() && text.size() <= 8 && isLetter(text[0]) &&
         std::all_of(text.begin(), text.end(), isLetterOrDigit);
}

std::optional<DatabaseName> DatabaseName::tryParse(std::string_view text) {
  const std::vector<std::string_view> parts = split(text, '.');
  if (parts.size() > 3 || !std::all_of(parts.begin(), parts.end(), isMpeNamePart)) return std::nullopt;
  DatabaseName name;
  name.text_ = upperCase(text);
  return name;
}

DatabaseName DatabaseName::parse(std::string_view text) {
  if (auto name = tryParse(text)) return *name;
  throw usageError("\"{}\" is not a database name; use DB.GROUP.ACCOUNT, each a letter and up to 7 letters or digits",
                   text);
}

std::vector<std::string_view> DatabaseName::parts() const { return split(text_, '.'); }

std::string numberedFileName(std::string_view database, unsigned number) {
  constexpr unsigned kFirstLettered = 100;
  if (number < kFirstLettered) return fmt::format("{}{:02}", database, number);
  return fmt::format("{}{}{}", database, static_cast<char>('A' + (number - kFirstLettered) / 10), number % 10);
}

}  // namespace tf
