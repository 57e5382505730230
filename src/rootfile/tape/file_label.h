// The sector that opens each stored file. Its layout is unconfirmed, so its figures are claims to be checked.
#pragma once

#include <string>

#include "rootfile/model/block_layout.h"

namespace tf {

enum class FileCode : std::int16_t { Root = -400, DataSet = -401, JumboControl = -408 };

// As the directory and the label hold it: three names of eight characters.
struct StoredName {
  static constexpr std::size_t kBytes = 24;

  std::string file;
  std::string group;
  std::string account;

  static StoredName read(Bytes bytes);
  // Only such a name is ever used as a path.
  [[nodiscard]] bool isValid() const;
  // FILE.GROUP.ACCOUNT, safe to print.
  [[nodiscard]] std::string text() const;
  friend bool operator==(const StoredName&, const StoredName&) = default;
};

struct FileLabel {
  StoredName name;
  FileCode code{};
  std::size_t labelsWritten = 0;
  std::size_t labelsAllotted = 0;
  std::size_t recordBytes = 0;
  std::size_t blockBytes = 0;
  // From the start of the file label.
  std::size_t dataOffset = 0;
  std::uint64_t records = 0;

  static FileLabel read(Bytes sector);

  // Records start on a halfword, and blocks on a sector.
  [[nodiscard]] std::size_t recordStride() const { return roundUp(recordBytes, kHalfword); }
  [[nodiscard]] std::size_t blockStride() const { return roundUp(blockBytes, kSectorBytes); }
  // Why the figures cannot be those of a file of `storedBytes`. Empty if they can, and only then may the rest be asked.
  [[nodiscard]] std::string contradiction(std::uint64_t storedBytes) const;
  [[nodiscard]] std::size_t recordsPerBlock() const { return blockBytes / recordStride(); }
  [[nodiscard]] std::uint64_t blocks() const { return divideRoundingUp(records, recordsPerBlock()); }
  [[nodiscard]] std::uint64_t dataEnd() const { return dataOffset + blocks() * blockStride(); }
};

}  // namespace tf
