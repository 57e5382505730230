// Turns source names into SQL names that need no quotes.
#pragma once

#include <set>
#include <string>
#include <string_view>

#include "core/plan/reserved_word_file.h"
#include "core/plan/sql_type.h"

namespace tf {

enum class NameKind : std::uint8_t { Column, Object, Schema };

// A letter, then letters, digits and underscores.
bool isPlainName(std::string_view name);

class NameRules {
 public:
  NameRules(const EngineLimits& limits, const ReservedWords& extra);
  // Legal and not reserved, but perhaps too long or taken.
  [[nodiscard]] std::string legalName(std::string_view wanted, NameKind kind) const;
  // The same long name always gives the same short one.
  [[nodiscard]] std::string shortened(const std::string& name) const;
  [[nodiscard]] bool isReserved(const std::string& name, NameKind kind) const;

 private:
  EngineLimits limits_;
  std::string suffix_;
  std::set<std::string> words_;
  std::set<std::string> objectWords_;
};

// The names within one table, or one schema. It borrows the rules.
class NameScope {
 public:
  NameScope(const NameRules& rules, NameKind kind) : rules_(rules), kind_(kind) {}
  // Keeps one of the product's own names from being given out.
  void exclude(const std::string& name) { taken_.insert(name); }
  std::string claim(std::string_view wanted);

 private:
  const NameRules& rules_;
  NameKind kind_;
  std::set<std::string> taken_;
};

// A user's reserved words play no part, so that a database can be found from its name alone.
std::string schemaNameFor(std::string_view database, const EngineLimits& limits);

}  // namespace tf
