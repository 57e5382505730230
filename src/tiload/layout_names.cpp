// Turns the names of sets and items into a programming language's, each different from the others.
#include "core/base/text.h"
#include "tiload/layouts.h"

namespace tf {

std::string LayoutNames::withSuffix(std::string_view stem, std::string_view suffix) const {
  const std::string ending = suffix.empty() ? "" : rules_.separator + std::string(suffix);
  stem = stem.substr(0, rules_.longest - ending.size());
  if (stem.ends_with(rules_.separator)) stem.remove_suffix(1);
  return rules_.toCase(std::string(stem) + ending);
}

std::string LayoutNames::add(std::string_view name) {
  std::string stem = !name.empty() && isLetter(name[0]) ? "" : "N";
  for (const char c : name) {
    if (isLetterOrDigit(c)) {
      stem += c;
    } else if (!stem.ends_with(rules_.separator)) {
      stem += rules_.separator;
    }
  }
  const auto isReserved = [&](const std::string& word) {
    return rules_.reserved.find(" " + word + " ") != std::string_view::npos;
  };
  stem = withSuffix(stem, "");
  if (isReserved(stem)) stem = withSuffix(stem, "IMS");
  std::string unique = stem;
  for (int number = 2; isReserved(unique) || !taken_.insert(unique).second; ++number)
    unique = withSuffix(stem, std::to_string(number));
  return unique;
}

}  // namespace tf
