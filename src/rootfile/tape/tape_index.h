// What a classic STORE tape holds, and where: marks, a header, the directory, each file, and a trailer.
#pragma once

#include <optional>
#include <vector>

#include "core/base/findings.h"
#include "core/base/progress.h"
#include "rootfile/tape/file_label.h"
#include "rootfile/tape/simh_reader.h"

namespace tf {

// Which of a stored file's bytes make the file on disk: its user labels, then the start of each block.
struct FileExtent {
  std::size_t userLabels = 0;
  std::uint64_t dataOffset = 0;
  std::size_t blockStride = kSectorBytes;
  std::size_t keptPerBlock = kSectorBytes;
  std::uint64_t dataBytes = 0;

  [[nodiscard]] std::uint64_t bytes() const { return userLabels * kSectorBytes + dataBytes; }
};

struct TapeFile {
  StoredName name;
  // Of its first record in the image.
  std::uint64_t offset = 0;
  std::uint64_t storedBytes = 0;
  // The tape gave all of it, without an error.
  bool isWhole = false;
  // Present if it bears the directory's name.
  std::optional<FileLabel> label;
  FileExtent extent;
  // Why it cannot be restored, or empty.
  std::string problem;
};

struct TapeIndex {
  // In the directory's order.
  std::vector<TapeFile> files;
  bool continuesOnAnotherReel = false;
};

// Reads the tape once, and leaves each extent unset. Throws an input error unless it has a classic header and
// directory.
TapeIndex indexTape(const InputFile& tape, Findings& findings, Progress& progress);

}  // namespace tf
