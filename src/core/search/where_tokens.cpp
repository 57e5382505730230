#include "core/search/where_tokens.h"

#include <fmt/core.h>

#include "core/base/text.h"
#include "core/values/charset.h"

namespace tf::search {
namespace {

// There is no arithmetic, so the signs that item names may hold need no quotes.
bool continuesName(char c) {
  return isLetterOrDigit(c) || std::string_view("_-+*/?#%&@$").find(c) != std::string_view::npos;
}

std::size_t nameLength(std::string_view rest) {
  std::size_t length = 1;
  while (length < rest.size() && continuesName(rest[length])) ++length;
  return length;
}

// Zero if no number begins here. What the characters mean is for the column to say.
std::size_t numberLength(std::string_view rest) {
  std::size_t length = rest[0] == '-' || rest[0] == '+' ? 1 : 0;
  if (length == rest.size() || (!isDigit(rest[length]) && rest[length] != '.')) return 0;
  while (length < rest.size() && (continuesName(rest[length]) || rest[length] == '.')) ++length;
  return length;
}

std::size_t symbolLength(std::string_view rest) {
  for (const std::string_view symbol : {"<=", ">=", "<>", "!=", "=", "<", ">", "(", ")", ","}) {
    if (rest.starts_with(symbol)) return symbol.size();
  }
  return 0;
}

// A doubled quote stands for itself.
std::size_t readQuoted(std::string_view rest, Token& token) {
  const char quote = rest[0];
  token.kind = quote == '"' ? Token::Kind::QuotedName : Token::Kind::String;
  for (std::size_t at = 1; at < rest.size() && rest[at] != '\0'; ++at) {
    if (rest[at] == quote && (++at == rest.size() || rest[at] != quote)) return at;
    token.text += rest[at];
  }
  throw BadCondition(token.place, "this quote is never closed");
}

std::size_t readToken(std::string_view rest, Token& token) {
  if (rest[0] == '\'' || rest[0] == '"') return readQuoted(rest, token);
  std::size_t length = 0;
  if (isLetter(rest[0])) {
    token.kind = Token::Kind::Word;
    length = nameLength(rest);
  } else if (numberLength(rest) > 0) {
    token.kind = Token::Kind::Number;
    length = numberLength(rest);
  } else {
    token.kind = Token::Kind::Symbol;
    length = symbolLength(rest);
  }
  if (length == 0) throw BadCondition(token.place, fmt::format("{} has no meaning here", rest.substr(0, 1)));
  token.text = rest.substr(0, length);
  return length;
}

}  // namespace

std::vector<Token> tokensOf(std::string_view condition) {
  std::vector<Token> tokens;
  std::size_t at = 0;
  while ((at = condition.find_first_not_of(" \t\r\n", at)) != std::string_view::npos) {
    Token& token = tokens.emplace_back(Token{Token::Kind::End, "", at + 1});
    at += readToken(condition.substr(at), token);
  }
  tokens.push_back({Token::Kind::End, "", condition.size() + 1});
  return tokens;
}

BadCondition::BadCondition(std::size_t place, std::string_view cause)
    : Error(inputError("the condition, at character {}: {}", place,
                       printable(Charset::roman8().toUtf8(asBytes(cause))))) {}

}  // namespace tf::search
