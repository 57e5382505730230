// Just enough reading of SQL to compare two definitions, whatever their layout, letter case, comments and quoting.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace tf {

// Words and names are in upper case and without quotes. Strings keep both their case and their quotes.
using SqlTokens = std::vector<std::string>;

SqlTokens sqlTokens(std::string_view sql);
bool sameSql(std::string_view left, std::string_view right);
// The comma-separated parts within the first pair of parentheses.
std::vector<SqlTokens> listedParts(const SqlTokens& tokens);
// The token that follows the first `word`, or nothing.
std::string tokenAfter(const SqlTokens& tokens, std::string_view word);
bool hasToken(const SqlTokens& tokens, std::string_view word);

// True for a query or a change of rows, as against DDL, settings and transaction control.
bool isWorthPreparing(std::string_view sql);

}  // namespace tf
