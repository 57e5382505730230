// Writes STORE tapes as SIMH images, sound or not.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "support/places.h"

namespace tf::test {

struct StoredFile {
  // As the directory has it: 24 characters.
  std::string name;
  // From the file label on.
  std::string bytes;

  void setLabelHalfword(std::size_t index, int value);
};

struct FileShape {
  int code = 0;
  int recordBytes = 256;
  int blockBytes = 256;
  int records = 0;
  int userLabels = 0;
};

// `contents` is the user labels and then the blocks. `name` is the file, group and account.
StoredFile storedFile(const std::vector<std::string>& name, const FileShape& shape, const std::string& contents);
// The root file and data sets of "music" or "depot".
std::vector<StoredFile> storedDatabase(std::string_view fixture, const std::string& group, const std::string& account);

std::string tapeMarker(std::uint32_t value);
std::string tapeRecord(const std::string& data, std::uint32_t flags = 0);

struct TapeBuilder {
  std::vector<StoredFile> files;
  std::size_t recordBytes = 2048;
  // Goes ahead of each record of a file. A file with no bytes is in the directory alone.
  std::string filler;
  // The records of the two tape files ahead of the header, which only a SYSDUMP tape fills.
  std::array<std::string, 2> leadingFiles;
  // The header's, in halfwords.
  std::uint16_t statedBlock = 0;
  bool lastFileWhole = true;
  bool lastReel = true;

  void add(const std::vector<StoredFile>& more) { files.insert(files.end(), more.begin(), more.end()); }
  [[nodiscard]] std::string image() const;
};

FilePath musicTape();

}  // namespace tf::test
