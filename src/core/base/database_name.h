// A migration's name, in MPE's form: DB, DB.GROUP or DB.GROUP.ACCOUNT.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/input_file.h"

namespace tf {

// A letter, then up to seven letters and digits.
bool isMpeNamePart(std::string_view text);

class DatabaseName {
 public:
  DatabaseName() = default;
  // Takes any letter case. Throws a usage error.
  static DatabaseName parse(std::string_view text);
  static std::optional<DatabaseName> tryParse(std::string_view text);

  // In upper case.
  [[nodiscard]] const std::string& text() const { return text_; }
  [[nodiscard]] std::vector<std::string_view> parts() const;
  friend bool operator==(const DatabaseName&, const DatabaseName&) = default;

 private:
  std::string text_;
};

// MUSIC04; past 99 a letter and a digit, MUSICA0.
std::string numberedFileName(std::string_view database, unsigned number);

}  // namespace tf
