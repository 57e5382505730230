// MPE names: DB, DB.GROUP or DB.GROUP.ACCOUNT.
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

struct NamedSource {
  FilePath root;
  // Present when the source was given by a qualified MPE name.
  std::optional<DatabaseName> name;
};

// What -d means: a path, or an MPE name whose first part is a root file here or in $OT_MPE_ROOT/ACCOUNT/GROUP.
std::optional<NamedSource> findSource(std::string_view pathOrName);
// The same, or else a folder. A source that is not there is an input error.
NamedSource requireSource(std::string_view pathOrName);

// The path in any letter case, or else a root file whose name goes on with a suffix. Several are a usage error.
FilePath underAnySuffix(const FilePath& path);

}  // namespace tf
