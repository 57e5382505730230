// A condition's text as words, numbers, strings and symbols.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/base/error.h"

namespace tf::search {

struct Token {
  enum class Kind : std::uint8_t { Word, QuotedName, Number, String, Symbol, End };
  Kind kind = Kind::End;
  // The condition's own bytes, without any quotes.
  std::string text;
  // From 1.
  std::size_t place = 0;
};

// The last is End.
std::vector<Token> tokensOf(std::string_view condition);

// An input error that gives the place. `cause` may quote the condition's own bytes.
class BadCondition : public Error {
 public:
  BadCondition(std::size_t place, std::string_view cause);
};

}  // namespace tf::search
