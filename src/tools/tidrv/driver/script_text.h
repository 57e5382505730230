// The quoting rules of tidrv's language. Faults are input errors, to which the caller adds the place.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace tf::driver {

struct Parameter {
  // What stands before an equals sign, in upper case.
  std::string key;
  // Its backslashes stay, since a value may be split again.
  std::string value;
  bool quoted = false;
};

// Splits at the commas outside quotes.
std::vector<Parameter> parametersOf(std::string_view text);
// Splits a value at the commas that no backslash guards.
std::vector<std::string> partsOf(std::string_view value);
// Without its backslashes, in Roman-8. \xNN is that byte.
std::string storedText(std::string_view value);

// With an optional sign, and blanks around it.
std::optional<std::int64_t> integerIn(std::string_view text);
// The message names `what`, and never shows the text, which may be a misplaced password.
std::int64_t requireInteger(std::string_view text, std::int64_t least, std::int64_t most, std::string_view what);
std::int16_t requireHalfword(std::string_view text, std::string_view what);

}  // namespace tf::driver
