// Which sets an option means.
#pragma once

#include "rootfile/model/model.h"

namespace tf {

// A set's name or number, several between commas, or @, @A, @M or @D. In schema order. Throws a usage error.
std::vector<SetNumber> selectSets(const Model& model, std::string_view selection);

}  // namespace tf
