#include "support/places.h"

#include <cstdlib>
#include <fstream>

#include "core/base/error.h"

namespace tf::test {

FilePath projectFolder() { return PROJECT_FOLDER; }
FilePath programPath(std::string_view name) { return FilePath(PROGRAM_FOLDER) / name; }

FilePath fixtureRoot(std::string_view fixture) {
  if (fixture == "music") return projectFolder() / "samples/music/MUSIC";
  return projectFolder() / "tests/fixtures" / fixture / (fixture == "depot" ? "DEPOT" : "MUSIC");
}

TempFolder::TempFolder() {
  std::string pattern = std::filesystem::temp_directory_path() / "turboferry-XXXXXX";
  if (::mkdtemp(pattern.data()) == nullptr) throw outputError("cannot create {}: {}", pattern, systemCause());
  path_ = pattern;
}

TempFolder::~TempFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

FilePath TempFolder::copyFixture(std::string_view fixture) const {
  const FilePath root = fixtureRoot(fixture);
  std::filesystem::copy(root.parent_path(), path_ / fixture);
  return path_ / fixture / root.filename();
}

std::string readFile(const FilePath& path) { return std::string(asText(InputFile(path).head(UINT32_MAX))); }

void writeFile(const FilePath& path, std::string_view contents) { std::ofstream(path, std::ios::binary) << contents; }

void patchFile(const FilePath& path, std::uint64_t offset, std::string_view hex) {
  std::fstream file(path, std::ios::binary | std::ios::in | std::ios::out);
  if (!(file.seekp(static_cast<std::streamoff>(offset)) << unhex(hex)))
    throw outputError("cannot patch {}", path.string());
}

std::string unhex(std::string_view hex) { return std::string(asText(fromHex(hex))); }

}  // namespace tf::test
