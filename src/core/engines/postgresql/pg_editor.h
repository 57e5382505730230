// What a change to a migration in PostgreSQL must know of users' objects, rights and settings.
#pragma once

#include "core/target/editor.h"
#include "core/target/target.h"

namespace tf {

std::unique_ptr<Editor> makePostgresqlEditor(const Target& target);

}  // namespace tf
