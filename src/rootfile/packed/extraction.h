// Writes what a packed file holds into an empty private folder. It makes no symbolic link, and no name leaves the
// folder.
#pragma once

#include <vector>

#include "core/base/progress.h"
#include "rootfile/packed/packing.h"

namespace tf::packed {

// What one source may unpack to, over all its files and layers. Passing a limit is an input error.
class UnpackLimits {
 public:
  // Reads $OT_UNPACK_LIMIT.
  UnpackLimits();

  void requireRoom(std::uint64_t bytes, const FilePath& path) const;
  void addBytes(std::uint64_t bytes, const FilePath& path);
  void addMember(const FilePath& path);

 private:
  std::uint64_t maxBytes_;
  std::uint64_t bytes_ = 0;
  std::uint64_t members_ = 0;
};

struct Extracted {
  std::vector<FilePath> files;
  // False for a compressed file, which takes the name that it would have without its suffix.
  bool isArchive = true;
  // The names of symbolic links, devices and the like.
  std::vector<std::string> passedOver;
};

// Takes off one layer, or both of a compressed tar archive's. The file must be packed.
Extracted extract(const InputFile& file, const FilePath& folder, UnpackLimits& limits, Progress& progress);

}  // namespace tf::packed
