// What DBOPEN asks of a target's catalog.
#pragma once

#include "image/emulator/store/sql_base.h"

namespace tf {

// The migration of this very name, or else the only one whose name has more or fewer parts. Throws an Error.
StoredCatalog migrationNamed(const Target& target, Connection& connection, const DatabaseName& name);

// Whether DBOPEN's password is one that a class could have.
bool isClassPassword(const Secret& password);
// Throws an Error if this program cannot check such passwords.
void requireKnownScheme(const Target& target, std::string_view scheme);
// The highest class with this password, or class 0. The logon must be able to read OT_PASSWORD.
UserClass classByDigest(const SqlBase& base, const Secret& password);

}  // namespace tf
