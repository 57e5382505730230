// Reading and writing a root file.
#pragma once

#include <string>
#include <vector>

#include "core/base/input_file.h"
#include "rootfile/model/model.h"

namespace tf {

inline constexpr std::string_view kSoundCondition = "FW";

struct RootFile {
  Model model;
  bool hasLabels = true;
  std::string condition{kSoundCondition};
  // For each set, the fewest blocks that its file can have. An expanded set has more.
  std::vector<std::uint32_t> leastBlocks;
};

// Throws an input error that names the file and the place.
RootFile readRootFile(const InputFile& file);
// The same from memory. `name` opens any error's message.
RootFile readRootBytes(Bytes bytes, const std::string& name);

// Leaves out the labels if the model has no security.
ByteBuffer formatRootFile(const Model& model);

// What a condition code means, such as "it was being erased".
std::string_view explainCondition(std::string_view condition);

}  // namespace tf
