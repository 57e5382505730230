// Where tests find the project's files, and where they put their own.
#pragma once

#include <string>

#include "core/base/bytes.h"
#include "core/base/input_file.h"

namespace tf::test {

FilePath projectFolder();
FilePath programPath(std::string_view name);
// The root file of "music", "music-bare", "music-jumbo", "music-damaged" or "depot".
FilePath fixtureRoot(std::string_view fixture);

// Removed, with its contents, on destruction.
class TempFolder {
 public:
  TempFolder();
  TempFolder(const TempFolder&) = delete;
  TempFolder& operator=(const TempFolder&) = delete;
  ~TempFolder();

  [[nodiscard]] const FilePath& path() const { return path_; }
  FilePath operator/(std::string_view name) const { return path_ / name; }
  // Copies a fixture into a folder of its name, and returns the copy's root file.
  [[nodiscard]] FilePath copyFixture(std::string_view fixture) const;

 private:
  FilePath path_;
};

std::string readFile(const FilePath& path);
void writeFile(const FilePath& path, std::string_view contents);
void patchFile(const FilePath& path, std::uint64_t offset, std::string_view hex);
// The bytes that pairs of hex digits spell.
std::string unhex(std::string_view hex);

}  // namespace tf::test
