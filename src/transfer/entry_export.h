// A set's stored entries in serial order, from a source or from a target alone.
#pragma once

#include <functional>

#include "rootfile/database_name.h"
#include "rootfile/source.h"
#include "targets/target.h"

namespace tf {

using EntryConsumer = std::function<void(Bytes)>;

// `set` is a name or a number.
void exportEntries(const Source& source, std::string_view set, const EntryConsumer& consume);

// `set` may also be a table's name. Rejected entries come at their places in serial order. A value that no longer
// fits its item is an error with the exit code for differences.
void exportEntries(const Target& target, const std::optional<DatabaseName>& database, std::string_view set,
                   const EntryConsumer& consume);

}  // namespace tf
