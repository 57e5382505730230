// The parts of a lines view that every dialect needs.
#pragma once

#include <functional>

#include "core/plan/plan.h"

namespace tf {

// "A, B": the order columns, each once. `byValue` gives the terms that order a number held as text.
// NULL comes first.
std::string linesOrder(const Table& table, const LinesView& view,
                       const std::function<std::string(const std::string& column)>& byValue);

// Orders decimal text by value at any length. `point` is an expression for where its point is, or would be.
std::string decimalTextOrder(const std::string& column, const std::string& point);

// The separator as an expression with no control character in it, which a client or an editor might change.
std::string separatorExpression(const LinesView& view, std::string_view characterFunction);

}  // namespace tf
