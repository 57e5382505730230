// Tells a data set from a binary export by its content, since either can be called MUSIC04.dat and any size may divide.
#pragma once

#include "core/base/input_file.h"
#include "rootfile/model/model.h"

namespace tf {

// Perhaps is for what looks like a damaged or re-blocked one.
enum class IsDataSet : std::uint8_t { No, Perhaps, Surely };

// No, unless the file bears the name of one of the model's data sets, with any suffix.
IsDataSet recogniseDataSet(const FilePath& path, const Model& model);

}  // namespace tf
