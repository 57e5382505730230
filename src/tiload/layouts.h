// Each set's entry as a record of COBOL or C: the buffer that libot fills for the list "@;".
#pragma once

#include <set>
#include <string>
#include <string_view>

#include "rootfile/model/model.h"

namespace tf {

// For a big-endian caller, in fixed or free format.
std::string formatCopybook(const Model& model);
// For a caller in the host's byte order.
std::string formatCHeader(const Model& model);

// False where sub-items share a byte, as those of 4P3 do, so that only the whole item has an address.
inline bool hasWholeByteParts(const Item& item) { return item.subItemNibbles() % 2 == 0; }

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
