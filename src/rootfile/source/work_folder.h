// The scratch copies through which packed files, tapes and exports are read, and the names that users know them by.
// Nothing is written until a copy is needed, and all go with this object. Files that are open stay readable.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <vector>

#include "core/base/findings.h"
#include "core/base/scratch_folder.h"
#include "rootfile/packed/extraction.h"

namespace tf {

class WorkFolder {
 public:
  // The copies go inside `parent`, or inside $TMPDIR if that is empty.
  WorkFolder(FilePath parent, Progress& progress) : parent_(std::move(parent)), progress_(progress) {}

  // Runs `work`, and passes on its findings and its error with each copy's name put back to the original's.
  void run(Findings& findings, const std::function<void(Findings&)>& work);

  // An empty folder, whose files are called ORIGINAL:NAME.
  FilePath newFolderFor(const FilePath& original);
  // A folder of the members, or the only file within however many layers, or `path` if that is not packed.
  FilePath unpack(const FilePath& path);
  // A folder like this one, in which each of `packedFiles` that holds one file has given way to it.
  FilePath withUnpacked(const FilePath& folder, const std::vector<FilePath>& packedFiles);

  // The user's own file or folder from which this came.
  [[nodiscard]] FilePath originOf(const FilePath& path) const;
  [[nodiscard]] std::string reword(std::string_view message) const;
  [[nodiscard]] Progress& progress() const { return progress_; }

 private:
  struct Copy {
    FilePath origin;
    std::string shownAs;
    // For a folder, what stands ahead of the names within it.
    std::string shownWithin;
    // How many layers of packing were taken off.
    int depth = 0;
  };
  FilePath newFolder(Copy copy);
  // Of the nearest copy that is or holds this path. A user's own path is its own origin.
  [[nodiscard]] Copy describe(const FilePath& path) const;

  FilePath parent_;
  Progress& progress_;
  std::optional<ScratchFolder> scratch_;
  std::optional<packed::UnpackLimits> limits_;
  std::map<std::string, Copy, std::less<>> copies_;
  std::map<FilePath, FilePath> unpacked_;
  std::vector<Finding> remarks_;
};

}  // namespace tf
