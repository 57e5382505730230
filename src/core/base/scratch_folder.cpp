#include "core/base/scratch_folder.h"

#include <cstdlib>

#include "core/base/error.h"
#include "core/base/output_file.h"

namespace tf {
namespace {

FilePath newScratchFolder(FilePath parent) {
  const char* variable = std::getenv("TMPDIR");
  if (parent.empty()) parent = variable != nullptr && *variable != '\0' ? variable : "/tmp";
  createFolders(parent);
  std::string pattern = parent / "turboferry-work-XXXXXX";
  if (::mkdtemp(pattern.data()) == nullptr) throw outputError("cannot write in {}: {}", parent.string(), systemCause());
  return pattern;
}

}  // namespace

ScratchFolder::ScratchFolder(const FilePath& parent) : path_(newScratchFolder(parent)), removal_(path_) {}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

}  // namespace tf
