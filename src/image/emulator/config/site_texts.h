// A site's own texts for DBERROR and DBEXPLAIN, from the file that OT_ERROR_FILE names.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "core/base/input_file.h"

namespace tf {

struct SiteTexts {
  // The number of the section for every call. The others have HP's numbers for the calls.
  static constexpr std::uint16_t kGeneral = 400;

  // By section, then by condition.
  std::map<std::pair<std::uint16_t, std::int16_t>, std::string> texts;
  // Says so if the file is not there. OpenTURBO's CONFIG files all name one, so that is no error.
  std::string absence;

  [[nodiscard]] std::optional<std::string> find(std::uint16_t call, std::int16_t condition) const;
  friend bool operator==(const SiteTexts&, const SiteTexts&) = default;
};

// `path` may end in an MPE name. Throws an input error that gives the line. The result lasts as long as the process,
// since DBERROR may follow DBCLOSE, even in an exit handler.
const SiteTexts& readSiteTexts(const FilePath& path);

}  // namespace tf
