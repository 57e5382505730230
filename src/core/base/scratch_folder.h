// A private folder that goes, with its contents, on destruction or when a signal ends the program.
#pragma once

#include "core/base/interruption.h"

namespace tf {

class ScratchFolder {
 public:
  // Makes it inside `parent`, or inside $TMPDIR if that is empty. Throws an output error.
  explicit ScratchFolder(const FilePath& parent);
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();

  [[nodiscard]] const FilePath& path() const { return path_; }

 private:
  FilePath path_;
  RemovedOnInterruption removal_;
};

}  // namespace tf
