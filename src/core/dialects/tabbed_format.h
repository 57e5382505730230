// Tab-separated UTF-8 with backslash escapes and \N for NULL, as COPY and LOAD DATA both read it.
#pragma once

#include "core/dialects/dialect.h"

namespace tf {

// Binary values are hex digits behind `binaryPrefix`.
std::unique_ptr<RecordFormat> makeTabbedFormat(std::string controlFile, std::string binaryPrefix);

// Appends a number in its shortest exact form, text as it is, or binary as hex.
void appendPlain(const Cell& cell, std::string& out);

}  // namespace tf
