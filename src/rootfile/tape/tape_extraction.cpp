// Extracts a tape's files into a user's folder, as ACCOUNT/GROUP/FILE.
#include <fcntl.h>
#include <sys/stat.h>

#include <cerrno>
#include <cstdio>

#include "core/base/output_file.h"
#include "core/base/scratch_folder.h"
#include "rootfile/tape/tape_contents.h"

namespace tf {
namespace {

void requireRoomFor(const StoredName& name, const FilePath& folder, bool replace) {
  std::error_code ignored;
  const FilePath path = folder / pathByGroup(name);
  for (const FilePath& parent : {folder / name.account, path.parent_path()}) {
    const auto status = symlink_status(parent, ignored);
    if (!exists(status) || is_directory(status)) continue;
    throw usageError("{} is {}, so nothing is written through it; name another folder", parent.string(),
                     is_symlink(status) ? "a symbolic link" : "not a folder");
  }
  const auto status = symlink_status(path, ignored);
  if (is_directory(status)) throw usageError("{} is a folder, where the tape has a file", path.string());
  if (exists(status) && !replace) throw usageError("{} exists; name another folder, or use --replace", path.string());
}

// Opening each folder from its parent's descriptor keeps out even a symbolic link that appears after the check above.
Descriptor enterFolder(const Descriptor& parent, const std::string& name) {
  ::mkdirat(parent.get(), name.c_str(), 0777);
  return Descriptor(::openat(parent.get(), name.c_str(), O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC));
}

bool moveIntoGroup(const FilePath& from, const Descriptor& group, const std::string& name, bool replace) {
  if (!group.isOpen()) return false;
  if (!replace) {
    if (::renameat2(AT_FDCWD, from.c_str(), group.get(), name.c_str(), RENAME_NOREPLACE) == 0) return true;
    // Some network file systems lack that flag.
    if (errno != EINVAL) return false;
  }
  return ::renameat(AT_FDCWD, from.c_str(), group.get(), name.c_str()) == 0;
}

}  // namespace

void extractTapeFiles(const StoreTape& tape, const std::vector<const TapeFile*>& files, const FilePath& folder,
                      const ExtractionOptions& options, Progress& progress) {
  tape.requireRestorable(files, options.form, "nothing was extracted; --salvage extracts the other files");
  for (const TapeFile* file : files) {
    refuseToOverwrite(tape.path(), folder / pathByGroup(file->name));
    requireRoomFor(file->name, folder, options.replace);
  }
  const ScratchFolder staging(folder);
  tape.restore(files, options.form, staging.path(), StoreTape::Folders::ByGroup, progress);
  const Descriptor top(::open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  for (const TapeFile* file : files) {
    const StoredName& name = file->name;
    const Descriptor group = enterFolder(enterFolder(top, name.account), name.group);
    if (!moveIntoGroup(staging.path() / pathByGroup(name), group, name.file, options.replace)) {
      throw outputError("cannot write {}: {}", (folder / pathByGroup(name)).string(), systemCause());
    }
  }
}

}  // namespace tf
