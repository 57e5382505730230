// Reads an archive's members, or a compressed file as one member, through libarchive. It writes nothing.
// Every failure is an input error that names the file and the member.
#pragma once

#include <exception>
#include <memory>
#include <optional>

#include "rootfile/packed/packing.h"

struct archive;

namespace tf::packed {

struct Member {
  enum class Kind : std::uint8_t { File, Folder, HardLink, Other };
  // As stored, and so not to be trusted.
  std::string name;
  Kind kind = Kind::File;
  // 0 if the archive does not say.
  std::uint64_t size = 0;
  // The earlier member with a hard link's contents.
  std::string linkedName;

  [[nodiscard]] bool isMacMetadata() const {
    return name.starts_with("__MACOSX/") || FilePath(name).filename().string().starts_with("._");
  }
};

class ArchiveReader {
 public:
  // For tar, or a compressed file. It borrows the stream.
  ArchiveReader(ByteStream& stream, Packing packing, FilePath path);
  // For zip and 7-Zip, whose index is at the end.
  explicit ArchiveReader(FilePath path);
  ArchiveReader(const ArchiveReader&) = delete;
  ArchiveReader& operator=(const ArchiveReader&) = delete;

  static bool isTarHeader(Bytes opening);

  std::optional<Member> nextMember();
  struct Piece {
    // Within the member. A sparse one has gaps between its pieces.
    std::uint64_t offset = 0;
    // Valid until the next call, and empty at the member's end.
    Bytes bytes;
  };
  Piece nextPiece();

  // Where the last header was looked for.
  [[nodiscard]] std::uint64_t headerOffset() const;
  [[nodiscard]] std::uint64_t bytesConsumed() const;

 private:
  using Handle = std::unique_ptr<archive, int (*)(archive*)>;
  static Handle newHandle();
  [[noreturn]] void fail() const;

  FilePath path_;
  std::string member_;
  ByteStream* stream_ = nullptr;
  // No exception may pass through libarchive.
  std::exception_ptr streamFailure_;
  Handle handle_ = newHandle();
};

}  // namespace tf::packed
