// The TI file: a database's name, model, passwords and reserved words as versioned JSON.
#pragma once

#include "core/base/database_name.h"
#include "core/plan/reserved_word_file.h"
#include "rootfile/model/model.h"

namespace tf {

inline constexpr int kTiFormatVersion = 1;

struct TiFile {
  DatabaseName database;
  Model model;
  ReservedWords reservedWords;
  // Of the file that was read. Writing always gives the current version.
  int formatVersion = kTiFormatVersion;
};

// By its opening.
bool isTiFile(const FilePath& path);
// Throws an input error for another kind of file, a damaged one, or a newer format.
TiFile readTiFile(const FilePath& path);
// Only the owner may read the file, since it holds the passwords. It replaces nothing but a TI file.
void writeTiFile(const FilePath& path, const TiFile& file);
// Throws the usage error with which writeTiFile() would leave another kind of file alone.
void requireRoomForTiFile(const FilePath& path);

// Throws a usage error if `given`, the value of -d, is an MPE name of another database, or a root file with another
// structure. `given` may be empty, and its root file need not be there.
void requireSameDatabase(const TiFile& file, const FilePath& path, const std::string& given);

}  // namespace tf
