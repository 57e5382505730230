// The listing of items, sets and paths that tiload -m prints. It shows no password.
#pragma once

#include <string>

#include "core/base/database_name.h"
#include "rootfile/model/model.h"

namespace tf {

std::string formatSchemaMap(const DatabaseName& database, const Model& model);

}  // namespace tf
