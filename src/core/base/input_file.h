// A regular file, opened read-only. Threads may read it at once. Every failure is an input error that names it.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>

#include "core/base/bytes.h"
#include "core/base/descriptor.h"

namespace tf {

using FilePath = std::filesystem::path;

class InputFile {
 public:
  explicit InputFile(FilePath path);

  [[nodiscard]] const FilePath& path() const { return path_; }
  [[nodiscard]] std::uint64_t size() const { return stamp_.size; }

  // Fills all of `into`.
  void read(std::uint64_t offset, MutableBytes into) const;
  // The first `limit` bytes, or all of a shorter file.
  [[nodiscard]] ByteBuffer head(std::uint64_t limit) const;
  // Throws if the file has been written to since it was opened.
  void requireUnchanged() const;

 private:
  struct Stamp {
    std::uint64_t size = 0;
    std::int64_t modifiedNanoseconds = 0;
    friend bool operator==(const Stamp&, const Stamp&) = default;
  };
  [[nodiscard]] Stamp currentStamp() const;

  FilePath path_;
  Descriptor descriptor_;
  Stamp stamp_;
};

// An advisory lock, held while the result lives. Throws an input error if another program has it.
Descriptor lockExclusively(const FilePath& path);

// MPE's names are in upper case, and a transfer may have changed that. Two matches are an input error.
std::optional<FilePath> findIgnoringCase(const FilePath& folder, std::string_view name);
// The path as given, unless only another letter case of its last part exists.
FilePath inAnyLetterCase(const FilePath& path);

}  // namespace tf
