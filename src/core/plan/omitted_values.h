// What a column that takes NULL gives a row whose INSERT omits it: zero in a number, and "no date" in a date.
#pragma once

#include "core/plan/column_profile.h"

namespace tf {

// For a data column that has just been found to take NULL: sets its default, and the bytes behind its NULL.
void settleNulls(Table& table, ColumnIndex index, const ColumnProfile& profile);

// Sets Column::defaultsToZero wherever a fresh plan would have it, and clears it elsewhere. No row changes by that.
void defaultNumbersToZero(Table& table);
void defaultNumbersToZero(Plan& plan);

}  // namespace tf
