// Which files hold a data set.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "core/base/input_file.h"
#include "rootfile/model/model.h"

namespace tf {

// MUSIC04 for set 4.
std::string setFileName(std::string_view database, SetNumber set);
// MUSIC04.001 for index 0.
std::string chunkFileName(std::string_view setFile, std::size_t index);

struct SetFiles {
  // A jumbo set's control file, which holds no entries. Null for other sets.
  std::shared_ptr<const InputFile> control;
  // The files with the blocks, in order. Never empty.
  std::vector<std::shared_ptr<const InputFile>> chunks;
};

// Looks beside the root file, as SetSearch does. A file that is missing, or was sent in ASCII mode, is an input error.
SetFiles openSetFiles(const FilePath& root, const Model& model, SetNumber set);

// Throws a usage error if `output` is the root file, or one of the data sets beside it.
void refuseToOverwriteDatabase(const FilePath& root, const Model& model, const FilePath& output);

}  // namespace tf
