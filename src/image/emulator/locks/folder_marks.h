// The modes of opens that found no lock file and could not create one, as on a read-only disk. Each is a kernel lock on
// the database's folder, which needs only the right to list it.
#pragma once

#include <vector>

#include "core/base/descriptor.h"
#include "core/base/input_file.h"
#include "core/target/uninherited.h"
#include "image/emulator/condition.h"

namespace tf {

class FolderMarks {
 public:
  explicit FolderMarks(const FilePath& database);

  // There is no lock file, and this process may not create it.
  [[nodiscard]] bool areNeeded() const;
  // It lasts as long as this object. Returns false if the folder cannot be locked.
  [[nodiscard]] bool mark(OpenMode mode) const;
  // Throws a Refusal if another object's mark forbids this mode.
  void admit(OpenMode mode) const;

 private:
  FilePath lockFile_;
  Descriptor folder_;
  Uninherited uninherited_;
};

}  // namespace tf
