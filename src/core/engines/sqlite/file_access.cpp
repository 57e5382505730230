#include "core/engines/sqlite/file_access.h"

#include <linux/limits.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <vector>

namespace tf {
namespace {

constexpr const char* kAccessList = "system.posix_acl_access";
constexpr auto kSameOwner = static_cast<uid_t>(-1);

// False if the database has an access list that cannot be copied. Its mode's group bits are then that list's mask, and
// would give the group too much.
bool copyAccessList(int file, const FilePath& database) {
  std::vector<char> list(XATTR_SIZE_MAX);
  const ssize_t size = ::getxattr(database.c_str(), kAccessList, list.data(), list.size());
  return size <= 0 || ::fsetxattr(file, kAccessList, list.data(), static_cast<std::size_t>(size), 0) == 0;
}

}  // namespace

bool shareLikeDatabase(int file, const FilePath& database, FilePurpose purpose) {
  struct stat status {};
  if (::stat(database.c_str(), &status) != 0) return true;
  const bool sameGroup = (purpose != FilePurpose::Copy && ::fchown(file, status.st_uid, status.st_gid) == 0) ||
                         ::fchown(file, kSameOwner, status.st_gid) == 0;
  // The folder may have passed on a list of its own.
  ::fremovexattr(file, kAccessList);
  mode_t mode = status.st_mode & ACCESSPERMS;
  if (!sameGroup || !copyAccessList(file, database)) mode = (mode & (S_IRWXU | S_IRWXO)) | (mode & S_IRWXO) << 3;
  if (purpose == FilePurpose::SideFile) mode &= DEFFILEMODE;
  if (purpose != FilePurpose::Replacement) mode |= S_IRUSR | S_IWUSR;
  return ::fchmod(file, mode) == 0;
}

}  // namespace tf
