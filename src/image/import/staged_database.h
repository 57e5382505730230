// A folder in which a database is built, and from which it takes its place only when it is complete.
#pragma once

#include "core/base/input_file.h"
#include "rootfile/model/model.h"

namespace tf::imports {

class StagedDatabase {
 public:
  // Throws a usage error if `destination` has a file with the name of one of the database's.
  StagedDatabase(const FilePath& destination, const Model& model);
  StagedDatabase(const StagedDatabase&) = delete;
  StagedDatabase& operator=(const StagedDatabase&) = delete;
  // Removes whatever was not published.
  ~StagedDatabase();

  [[nodiscard]] const FilePath& folder() const { return folder_; }
  // Moves the root file last, so that no program finds it without its sets. Returns its path.
  FilePath publish();

 private:
  void refuseExistingFiles() const;
  void removeFiles(const FilePath& folder, std::size_t count) const;

  FilePath destination_;
  FilePath folder_;
  // The root file's comes last.
  std::vector<std::string> names_;
  std::size_t published_ = 0;
  bool madeDestination_ = false;
  Descriptor lock_;
};

}  // namespace tf::imports
