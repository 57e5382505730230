// The data and control files that the engines' loaders read.
#pragma once

#include "core/dialects/dialect.h"

namespace tf {

// Binary values are hex digits behind `binaryPrefix`.
std::unique_ptr<RecordFormat> makeTabbedFormat(std::string controlFile, std::string binaryPrefix);

// Appends a number in its shortest exact form, text as it is, or binary as hex.
void appendPlain(const Cell& cell, std::string& out);

// In bytes. A longer binary column is a BLOB.
inline constexpr std::size_t kLongestRaw = 2000;

// A record is the places, the entry and the sequence number. Values that SQL*Loader can read keep their stored
// width, so a clean entry's record has the layout of the OpenTURBO manual.
std::unique_ptr<RecordFormat> makeSqlLoaderFormat(const std::string& qualifiedName, const Table& table,
                                                  const LoadFile& file);

// In quotes, if SQL takes it as a name but PL/SQL does not. The loader reserves some of the same words.
std::string plsqlName(const std::string& name);

// A longer binary column is varbinary(max).
inline constexpr std::size_t kLongestVarbinary = 8000;

// It borrows the table.
std::unique_ptr<RecordFormat> makeBcpFormat(const Table& table);

}  // namespace tf
