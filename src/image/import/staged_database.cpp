#include "image/import/staged_database.h"

#include "core/base/error.h"
#include "core/base/output_file.h"
#include "rootfile/sets/set_files.h"

namespace tf::imports {

StagedDatabase::StagedDatabase(const FilePath& destination, const Model& model)
    : destination_(destination), folder_(destination / (model.name + ".unfinished")) {
  for (const SetNumber set : model.setNumbers()) names_.push_back(setFileName(model.name, set));
  names_.push_back(model.name);
  std::error_code ignored;
  madeDestination_ = !std::filesystem::exists(destination, ignored);
  if (!madeDestination_) refuseExistingFiles();
  requireWritableFolder(folder_);
  try {
    lock_ = lockExclusively(folder_);
  } catch (const Error& error) {
    throw outputError("{}", error.what());
  }
  // A killed run may have left some.
  removeFiles(folder_, names_.size());
}

StagedDatabase::~StagedDatabase() {
  std::error_code ignored;
  if (published_ < names_.size()) removeFiles(destination_, published_);
  removeFiles(folder_, names_.size());
  // These succeed only on empty folders.
  std::filesystem::remove(folder_, ignored);
  if (madeDestination_) std::filesystem::remove(destination_, ignored);
}

void StagedDatabase::refuseExistingFiles() const {
  for (std::size_t i = names_.size(); i > 0; --i) {
    if (const std::optional<FilePath> taken = findIgnoringCase(destination_, names_[i - 1]))
      throw usageError("{} exists already, and is never overwritten; name another folder", taken->string());
  }
}

void StagedDatabase::removeFiles(const FilePath& folder, std::size_t count) const {
  std::error_code ignored;
  for (std::size_t i = 0; i < count; ++i) std::filesystem::remove(folder / names_[i], ignored);
}

FilePath StagedDatabase::publish() {
  refuseExistingFiles();
  for (; published_ < names_.size(); ++published_)
    renameDurably(folder_ / names_[published_], destination_ / names_[published_]);
  return destination_ / names_.back();
}

}  // namespace tf::imports
