#include "core/base/output_file.h"

#include <fcntl.h>

#include <cerrno>
#include <cstdio>

#include "core/base/error.h"
#include "core/base/numbers.h"

namespace tf {
namespace {

constexpr std::size_t kBufferBytes = std::size_t{256} << 10;

}  // namespace

OutputFile::OutputFile() : path_("standard output"), descriptor_(::dup(STDOUT_FILENO)) {}
OutputFile OutputFile::standardOutput() { return {}; }

OutputFile::OutputFile(const FilePath& path, FileMode mode) : path_(path) {
  std::error_code ignored;
  if (std::filesystem::exists(path, ignored) && !std::filesystem::is_regular_file(path, ignored)) {
    descriptor_ = Descriptor(::open(path.c_str(), O_WRONLY | O_CLOEXEC));
  } else {
    path_ = resolvedPath(path);
    createFolders(path_.parent_path());
    const FilePath temporary = fmt::format("{}.{}.tmp", path_.string(), ::getpid());
    ::unlink(temporary.c_str());
    scratch_.emplace(temporary);

    descriptor_ = Descriptor(::open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, raw(mode)));
    temporary_ = temporary;
  }
  if (!descriptor_.isOpen()) fail();
}

OutputFile::~OutputFile() {
  if (!temporary_.empty()) ::unlink(temporary_.c_str());
}

void OutputFile::write(Bytes bytes) {
  if (buffer_.empty() && bytes.size() >= kBufferBytes / 2) return writeNow(bytes);
  buffer_.insert(buffer_.end(), bytes.begin(), bytes.end());
  if (buffer_.size() >= kBufferBytes) flush();
}

void OutputFile::flush() {
  writeNow(buffer_);
  buffer_.clear();
}

void OutputFile::writeNow(Bytes bytes) {
  constexpr std::uint64_t kSaveBytes = std::uint64_t{16} << 20;
  unsaved_ += bytes.size();
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_.get(), bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) fail();
    if (written > 0) bytes = bytes.subspan(written);
  }
  if (temporary_.empty() || unsaved_ < kSaveBytes) return;
  startSaving(descriptor_);
  unsaved_ = 0;
}

void OutputFile::commit() {
  flush();
  if (temporary_.empty()) return;
  if (::fsync(descriptor_.get()) != 0) fail();
  renameDurably(temporary_, path_);
  temporary_.clear();
}

void OutputFile::fail() const { throw outputError("cannot write {}: {}", path_.string(), systemCause()); }

void writeWholeFile(const FilePath& path, std::string_view contents, FileMode mode) {
  OutputFile file(path, mode);
  file.write(contents);
  file.commit();
}

void startSaving(const Descriptor& file) { ::sync_file_range(file.get(), 0, 0, SYNC_FILE_RANGE_WRITE); }

void renameDurably(const FilePath& from, const FilePath& to) {
  if (std::rename(from.c_str(), to.c_str()) != 0) throw outputError("cannot write {}: {}", to.string(), systemCause());
  const Descriptor folder(::open(resolvedPath(to).parent_path().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  // Some network file systems cannot sync a folder, and say so with EINVAL.
  if (folder.isOpen() && ::fsync(folder.get()) != 0 && errno != EINVAL) {
    throw outputError("cannot save the folder of {}: {}", to.string(), systemCause());
  }
}

void createFolders(const FilePath& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) throw outputError("cannot create the folder {}: {}", folder.string(), error.message());
}

void requireWritableFolder(const FilePath& folder) {
  createFolders(folder);
  if (::access(folder.c_str(), W_OK | X_OK) != 0)
    throw outputError("cannot write in {}: {}", folder.string(), systemCause());
}

FilePath resolvedPath(const FilePath& path) {
  constexpr int kMaxLinks = 40;
  std::error_code error;
  FilePath resolved = std::filesystem::absolute(path, error);
  for (int links = 0; links < kMaxLinks && std::filesystem::is_symlink(resolved, error); ++links) {
    resolved = resolved.parent_path() / std::filesystem::read_symlink(resolved, error);
  }
  const FilePath canonical = std::filesystem::weakly_canonical(resolved, error);
  return error ? resolved : canonical;
}

void refuseToOverwrite(const FilePath& input, const FilePath& output) {
  std::error_code ignored;
  if (std::filesystem::equivalent(input, output, ignored)) {
    throw usageError("{} is part of the input, and would be overwritten; name another file", output.string());
  }
}

}  // namespace tf
