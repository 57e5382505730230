#include "tools/tidrv/driver/files_only.h"

#include <sys/mman.h>

#include <cstdlib>

#include "image/emulator/condition.h"
#include "image/emulator/config/config.h"
#include "rootfile/source/ti_file.h"

namespace tf::driver {
namespace {

// As OT_SOURCE takes it.
std::string sourceNamedIn(const BaseConfig& config) {
  if (!config.rootFile.empty()) return config.rootFile;
  const auto pathOf = [&config](std::string_view key) {
    const auto found = config.settings.find(key);
    return found == config.settings.end() ? FilePath() : config.configFile.parent_path() / found->second;
  };
  if (const char* given = std::getenv("OT_SOURCE")) return given;
  if (config.settings.contains("OT_SOURCE")) return pathOf("OT_SOURCE");
  const FilePath root = pathOf("OT_ROOT_FILE");
  std::error_code ignored;
  return std::filesystem::is_regular_file(root, ignored) && !isTiFile(root) ? root.string() : config.database.text();
}

}  // namespace

FilesOnly::FilesOnly(std::string_view base) {
  setVariable("OT_IMAGEMODE", "ON");
  setVariable("OT_DUALMODE", "OFF");
  try {
    const BaseConfig config = configFor(base.substr(0, base.find_first_of("; ")));
    if (config.backend == Backend::Image) return;
    // The file's keys outrank the variables, so this open goes without the file.
    const std::string source = sourceNamedIn(config);
    emptyConfig_ = Descriptor(::memfd_create("config", MFD_CLOEXEC));
    setVariable("OT_CONFIG", "/proc/self/fd/" + std::to_string(emptyConfig_.get()));
    setVariable("OT_SOURCE", source);
    setVariable("OT_BTREEMODE1", config.btreeMode1 ? "ON" : "OFF");
  } catch (const Refusal&) {  // NOLINT(bugprone-empty-catch): DBOPEN is about to report the same.
  }
}

FilesOnly::~FilesOnly() {
  for (const auto& [name, value] : earlier_) {
    if (value) {
      ::setenv(name.c_str(), value->c_str(), 1);
    } else {
      ::unsetenv(name.c_str());
    }
  }
}

void FilesOnly::setVariable(const std::string& name, const std::string& value) {
  const char* earlier = std::getenv(name.c_str());
  earlier_[name] = earlier != nullptr ? std::optional<std::string>(earlier) : std::nullopt;
  ::setenv(name.c_str(), value.c_str(), 1);
}

}  // namespace tf::driver
