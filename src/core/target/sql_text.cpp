#include "core/target/sql_text.h"

#include <algorithm>

#include "core/base/text.h"

namespace tf {
namespace {

bool isWordCharacter(char c) { return isLetterOrDigit(c) || c == '_' || c == '$' || (c & 0x80) != 0; }

std::size_t lengthThrough(std::string_view sql, std::string_view closer, std::size_t from) {
  const std::size_t found = sql.find(closer, from);
  return found == std::string_view::npos ? sql.size() : found + closer.size();
}

// Of the token, blank or comment at the front.
std::size_t frontLength(std::string_view sql) {
  if (sql.starts_with("--")) return lengthThrough(sql, "\n", 2);
  if (sql.starts_with("/*")) return lengthThrough(sql, "*/", 2);
  if (sql[0] == '[') return lengthThrough(sql, "]", 1);
  if (sql[0] == '\'' || sql[0] == '"' || sql[0] == '`') {
    std::size_t length = 0;
    // A doubled quote stands for itself.
    while (length < sql.size() && sql[length] == sql[0]) length = lengthThrough(sql, sql.substr(0, 1), length + 1);
    return length;
  }
  return std::max<std::size_t>(1, std::find_if_not(sql.begin(), sql.end(), isWordCharacter) - sql.begin());
}

}  // namespace

SqlTokens sqlTokens(std::string_view sql) {
  SqlTokens tokens;
  while (!sql.empty()) {
    const std::string_view token = sql.substr(0, frontLength(sql));
    sql.remove_prefix(token.size());
    if (trimmed(token).empty() || token.starts_with("--") || token.starts_with("/*")) continue;
    const bool isQuotedName = token.size() > 1 && (token[0] == '"' || token[0] == '`' || token[0] == '[');
    tokens.push_back(token[0] == '\'' ? std::string(token)
                                      : upperCase(isQuotedName ? token.substr(1, token.size() - 2) : token));
  }
  return tokens;
}

bool sameSql(std::string_view left, std::string_view right) { return sqlTokens(left) == sqlTokens(right); }

std::vector<SqlTokens> listedParts(const SqlTokens& tokens) {
  std::vector<SqlTokens> parts;
  int depth = 0;
  for (const std::string& token : tokens) {
    if (token == ")" && --depth == 0) break;
    if ((token == "(" && depth++ == 0) || (token == "," && depth == 1)) {
      parts.emplace_back();
    } else if (!parts.empty()) {
      parts.back().push_back(token);
    }
  }
  return parts;
}

std::string tokenAfter(const SqlTokens& tokens, std::string_view word) {
  const auto found = std::find(tokens.begin(), tokens.end(), word);
  return tokens.end() - found > 1 ? found[1] : "";
}

bool hasToken(const SqlTokens& tokens, std::string_view word) {
  return std::find(tokens.begin(), tokens.end(), word) != tokens.end();
}

bool isWorthPreparing(std::string_view sql) {
  const std::string_view verb = sql.substr(0, sql.find_first_of(" \n"));
  return verb == "SELECT" || verb == "INSERT" || verb == "UPDATE" || verb == "DELETE" || verb == "WITH";
}

}  // namespace tf
