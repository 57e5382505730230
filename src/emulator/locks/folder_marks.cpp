#include "emulator/locks/folder_marks.h"

#include <fcntl.h>

#include "emulator/locks/claim.h"
#include "emulator/locks/lock_file.h"

namespace tf {
namespace {

// The databases of one folder each have a run of sixteen bytes, chosen by name.
struct flock markOf(const FilePath& lockFile, OpenMode mode, short type) {
  const std::uint64_t run = hashBytes(asBytes(lockFile.filename().native())) >> 8 << 4;
  return {.l_type = type, .l_whence = SEEK_SET, .l_start = static_cast<off_t>(run + raw(mode)), .l_len = 1};
}

}  // namespace

FolderMarks::FolderMarks(const FilePath& database)
    : lockFile_(LockFile::besides(database)),
      folder_(::open(lockFile_.parent_path().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)),
      uninherited_(folder_.get()) {}

bool FolderMarks::areNeeded() const {
  std::error_code ignored;
  return ::faccessat(folder_.get(), ".", W_OK, AT_EACCESS) != 0 && !exists(lockFile_, ignored);
}

bool FolderMarks::mark(OpenMode mode) const {
  struct flock range = markOf(lockFile_, mode, F_RDLCK);
  return ::fcntl(folder_.get(), F_OFD_SETLK, &range) == 0;
}

void FolderMarks::admit(OpenMode mode) const {
  for (std::uint8_t other = 1; other <= 8; ++other) {
    struct flock range = markOf(lockFile_, OpenMode{other}, F_WRLCK);
    if (::fcntl(folder_.get(), F_OFD_GETLK, &range) != 0 || range.l_type == F_UNLCK) continue;
    if (const std::optional<Refusal> clash = modeClash(mode, OpenMode{other})) throw Refusal(*clash);
  }
}

}  // namespace tf
