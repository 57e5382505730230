// The model as JSON, for TI files and the catalog. Passwords are not part of it.
#pragma once

#include "core/base/json.h"
#include "rootfile/model/model.h"

namespace tf {

Json modelToJson(const Model& model);
// Checks the model. `origin` opens the message of an input error.
Model modelFromJson(const Json& json, std::string_view origin);

}  // namespace tf
