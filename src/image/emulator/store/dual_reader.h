// Runs each read on SQL and on the source files, gives SQL's answer, and reports where the two differ.
#pragma once

#include <functional>
#include <memory>
#include <string_view>

#include "image/emulator/store/sql_base.h"

namespace tf {

// Takes one line, without its end.
using DifferenceSink = std::function<void(std::string_view)>;

// Opens config.rootFile beside `base`, which it borrows, and reports on standard error or LTDBGOUT. The files never
// change, so after forget(set) it no longer compares that set, and says so once. Throws a Refusal if the files cannot
// be opened or are another database's.
std::unique_ptr<EntryReader> makeDualReader(SqlBase& base, const BaseConfig& config);
std::unique_ptr<EntryReader> makeDualReader(SqlBase& base, const BaseConfig& config, DifferenceSink report);

}  // namespace tf
