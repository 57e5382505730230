// Turns the names of sets and items into a programming language's, each different from the others.
#pragma once

#include <set>
#include <string>
#include <string_view>

namespace tf {

struct NameRules {
  // Stands for each run of characters that are neither letters nor digits.
  char separator;
  std::size_t longest;
  // Each with a blank before and after.
  std::string_view reserved;
  std::string (*toCase)(std::string_view);
};

// One scope of names. As in SQL, a reserved word gains IMS, and a clash gains 2, 3 and so on.
class LayoutNames {
 public:
  explicit LayoutNames(const NameRules& rules) : rules_(rules) {}
  std::string add(std::string_view name);

 private:
  [[nodiscard]] std::string withSuffix(std::string_view stem, std::string_view suffix) const;

  NameRules rules_;
  std::set<std::string> taken_;
};

}  // namespace tf
