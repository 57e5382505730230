#include "image/emulator/locks/folder_marks.h"

#include <fcntl.h>

#include "core/engines/sqlite/sqlite_lock_table.h"
#include "image/emulator/locks/lock_rules.h"

namespace tf {
namespace {

struct flock markOf(const FilePath& lockFile, OpenMode mode, short type) {
  return lockRange(type, firstFolderMark(lockFile) + raw(mode));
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
