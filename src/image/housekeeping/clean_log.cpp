#include "image/housekeeping/clean_log.h"

#include <cerrno>

#include "core/base/clock.h"
#include "core/base/error.h"
#include "core/base/output_file.h"
#include "core/base/text.h"
#include "rootfile/source/ti_file.h"

namespace tf {

CleanLog::CleanLog(FilePath path) : path_(std::move(path)) {
  constexpr std::uint64_t kOpeningBytes = 512;
  std::error_code ignored;
  if (is_regular_file(path_, ignored) &&
      (asText(InputFile(path_).head(kOpeningBytes)).find('\0') != std::string_view::npos || isTiFile(path_)))
    throw usageError("{} exists and is not a log, so it is left alone; name another file", path_.string());
  if (!exists(path_, ignored)) createFolders(resolvedPath(path_).parent_path());
  file_.reset(std::fopen(path_.c_str(), "ae"));
  if (!file_) fail();
}

void CleanLog::add(std::string_view line) {
  const std::string text = fmt::format("{} {}\n", localTimeNow("%Y-%m-%d %H:%M:%S"), printable(line));
  if (std::fputs(text.c_str(), file_.get()) < 0) fail();
}

void CleanLog::save() {
  // A pipe or a terminal cannot be synced.
  if (std::fflush(file_.get()) != 0 || (::fsync(::fileno(file_.get())) != 0 && errno != EINVAL)) fail();
}

void CleanLog::fail() const { throw outputError("cannot write {}: {}", path_.string(), systemCause()); }

}  // namespace tf
