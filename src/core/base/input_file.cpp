#include "core/base/input_file.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <cerrno>

#include "core/base/error.h"
#include "core/base/text.h"

namespace tf {

// Without O_NONBLOCK, opening a named pipe would wait for a writer.
InputFile::InputFile(FilePath path)
    : path_(std::move(path)), descriptor_(::open(path_.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK)) {
  if (!descriptor_.isOpen()) throw inputError("cannot open {}: {}", path_.string(), systemCause());
  stamp_ = currentStamp();
}

InputFile::Stamp InputFile::currentStamp() const {
  struct stat status {};
  if (::fstat(descriptor_.get(), &status) != 0) throw inputError("cannot read {}: {}", path_.string(), systemCause());
  if (S_ISDIR(status.st_mode)) throw inputError("{} is a folder, not a file", path_.string());
  if (!S_ISREG(status.st_mode)) throw inputError("{} is not a regular file", path_.string());
  return {static_cast<std::uint64_t>(status.st_size), status.st_mtim.tv_sec * 1'000'000'000 + status.st_mtim.tv_nsec};
}

void InputFile::read(std::uint64_t offset, MutableBytes into) const {
  while (!into.empty()) {
    const ssize_t got = ::pread(descriptor_.get(), into.data(), into.size(), static_cast<off_t>(offset));
    if (got < 0 && errno == EINTR) continue;
    if (got < 0) throw inputError("cannot read {} at byte {}: {}", path_.string(), offset, systemCause());
    if (got == 0) throw inputError("{} ends early, at byte {}; did it change during the run?", path_.string(), offset);
    offset += got;
    into = into.subspan(got);
  }
}

ByteBuffer InputFile::head(std::uint64_t limit) const {
  ByteBuffer bytes(std::min(limit, size()));
  read(0, bytes);
  return bytes;
}

Descriptor lockExclusively(const FilePath& path) {
  Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  if (file.isOpen() && ::flock(file.get(), LOCK_EX | LOCK_NB) == 0) return file;
  throw inputError("cannot lock {}: {}", path.string(),
                   errno == EWOULDBLOCK ? "another program has it" : systemCause());
}

void InputFile::requireUnchanged() const {
  if (currentStamp() != stamp_) {
    throw inputError("{} changed during the run; wait until it is fully copied, then start again", path_.string());
  }
}

FilePath inAnyLetterCase(const FilePath& path) {
  return findIgnoringCase(path.parent_path(), path.filename().string()).value_or(path);
}

std::optional<FilePath> findIgnoringCase(const FilePath& folder, std::string_view name) {
  std::error_code error;
  if (std::filesystem::exists(folder / name, error)) return folder / name;
  std::optional<FilePath> found;
  for (const auto& entry : std::filesystem::directory_iterator(folder.empty() ? "." : folder, error)) {
    const FilePath file = entry.path().filename();
    if (!sameIgnoringCase(file.string(), name)) continue;
    if (found) {
      throw inputError("{} and {} differ only in letter case; remove the one that does not belong", found->string(),
                       (folder / file).string());
    }
    found = folder / file;
  }
  return found;
}

}  // namespace tf
