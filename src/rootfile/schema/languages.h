// MPE's native languages, by number. Only 0, 8 and 12 are confirmed by HP's documents.
#pragma once

#include <array>
#include <string_view>

namespace tf::schema {

inline constexpr std::array<std::string_view, 15> kLanguages = {
    "NATIVE-3000", "AMERICAN", "CANADIAN-FRENCH", "DANISH",     "DUTCH",   "ENGLISH", "FINNISH",  "FRENCH",
    "GERMAN",      "ITALIAN",  "NORWEGIAN",       "PORTUGUESE", "SPANISH", "SWEDISH", "ICELANDIC"};

}  // namespace tf::schema
