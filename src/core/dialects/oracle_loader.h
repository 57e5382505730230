// SQL*Loader's fixed-length records and their control file.
#pragma once

#include "core/dialects/dialect.h"

namespace tf {

// In bytes. A longer binary column is a BLOB.
inline constexpr std::size_t kLongestRaw = 2000;

// A record is the places, the entry and the sequence number. Values that SQL*Loader can read keep their stored
// width, so a clean entry's record has the layout of the OpenTURBO manual.
std::unique_ptr<RecordFormat> makeSqlLoaderFormat(const std::string& qualifiedName, const Table& table,
                                                  const LoadFile& file);

// In quotes, if SQL takes it as a name but PL/SQL does not. The loader reserves some of the same words.
std::string plsqlName(const std::string& name);

}  // namespace tf
