// The TI file that goes with a copy. It is written before the copy is made, and put in place after.
#pragma once

#include "core/base/interruption.h"
#include "image/housekeeping/copy_and_purge.h"

namespace tf {

// Those of the original's TI file, if they are the database's. Throws a usage error if it describes another database.
std::map<UserClass, Secret> passwordsOf(const OpenMigration& original, Findings& findings);

class CopiedTiFile {
 public:
  // `reservedWords` is a file, or empty. Throws a usage error if `path` is some other file than this copy's TI file.
  CopiedTiFile(const OpenMigration& original, const CopyOptions& options, const FilePath& path,
               const std::string& reservedWords, Findings& findings);
  CopiedTiFile(const CopiedTiFile&) = delete;
  CopiedTiFile& operator=(const CopiedTiFile&) = delete;
  ~CopiedTiFile() { ::unlink(scratch_.c_str()); }

  void commit() const { renameDurably(scratch_, path_); }

 private:
  FilePath path_;
  FilePath scratch_;
  RemovedOnInterruption removal_;
};

}  // namespace tf
