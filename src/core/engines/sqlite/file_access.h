// Gives a file that is made for a database the database's owner, group, mode and access list. Only root can give a file
// away, and only a member can give it to a group. A group that is not the database's gets no more than everyone has.
#pragma once

#include "core/base/input_file.h"

namespace tf {

enum class FilePurpose : std::uint8_t {
  // Its owner may read and write it in any case.
  SideFile,
  // The same, and it stays with the user who made it.
  Copy,
  // It gets exactly the database's mode.
  Replacement
};

// False, with errno set, if the mode cannot be set. It does nothing if there is no database.
bool shareLikeDatabase(int file, const FilePath& database, FilePurpose purpose);

}  // namespace tf
