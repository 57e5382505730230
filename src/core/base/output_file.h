// Output that appears whole or not at all. Every failure is an output error that names the file.
#pragma once

#include <optional>
#include <string_view>

#include "core/base/bytes.h"
#include "core/base/descriptor.h"
#include "core/base/input_file.h"
#include "core/base/interruption.h"

namespace tf {

enum class FileMode : unsigned { Shared = 0666, Private = 0600, Executable = 0777 };

class OutputFile {
 public:
  // Writes beside `path` until commit(). Devices and pipes are written in place. Creates missing folders.
  explicit OutputFile(const FilePath& path, FileMode mode = FileMode::Shared);
  static OutputFile standardOutput();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  // Discards what was not committed.
  ~OutputFile();

  void write(Bytes bytes);
  void write(std::string_view text) { write(asBytes(text)); }
  // Afterwards the file is in place and survives a power cut.
  void commit();

 private:
  OutputFile();
  void flush();
  void writeNow(Bytes bytes);
  [[noreturn]] void fail() const;

  FilePath path_;
  FilePath temporary_;
  std::optional<RemovedOnInterruption> scratch_;
  Descriptor descriptor_;
  ByteBuffer buffer_;
  std::uint64_t unsaved_ = 0;
};

void writeWholeFile(const FilePath& path, std::string_view contents, FileMode mode = FileMode::Shared);
// Has the disk begin on what has been written, so that the wait for it at the end is short.
void startSaving(const Descriptor& file);
// Renames a file whose contents are already on disk, and makes the new name durable.
void renameDurably(const FilePath& from, const FilePath& to);
void createFolders(const FilePath& folder);
// Creates it if need be.
void requireWritableFolder(const FilePath& folder);
// An absolute path with symbolic links followed, even to a file that does not exist yet.
FilePath resolvedPath(const FilePath& path);
// Throws a usage error if writing `output` would destroy `input`.
void refuseToOverwrite(const FilePath& input, const FilePath& output);

}  // namespace tf
