#include "core/dialects/mysql_words.h"

#include <algorithm>

#include "core/base/text.h"

namespace tf {
namespace {

// Up to MySQL 9.6 and MariaDB 12.3. DELIMITER is a command to the client, and FULL draws a warning, which stops a load.
constexpr std::string_view kNewerReservedWords =
    " CONVERSION CURRENT_PATH CURRENT_TIMESTAMP DELIMITER EXTERNAL FULL IGNORE_DOMAIN_IDS LIBRARY "
    "MASTER_DEMOTE_TO_REPLICA "
    "MASTER_DEMOTE_TO_SLAVE MASTER_SSL_VERIFY_SERVER_CERT MINUTE_MICROSECOND NO_WRITE_TO_BINLOG SECOND_MICROSECOND "
    "SETS "
    "SQL_AFTER_GTIDS SQL_BEFORE_GTIDS SQL_BUFFER_RESULT SQL_CALC_FOUND_ROWS STATS_AUTO_RECALC STATS_SAMPLE_PAGES "
    "TO_DATE VECTOR ";

// A user variable's name begins with @, and is never reserved.
bool isInMysqlWord(char c) { return isLetterOrDigit(c) || c == '_' || c == '$' || c == '@'; }

// Of the literal, word or other character that `text` begins with. A doubled quote ends one literal and begins the
// next.
std::size_t mysqlTokenLength(std::string_view text) {
  std::size_t length = 1;
  if (text[0] == '\'') {
    while (length < text.size() && text[length] != '\'') length += text[length] == '\\' ? 2U : 1U;
    return std::min(length + 1, text.size());
  }
  while (isInMysqlWord(text[0]) && length < text.size() && isInMysqlWord(text[length])) ++length;
  return length;
}

}  // namespace

std::string quoteNewerReservedWords(std::string_view statement) {
  std::string result;
  while (!statement.empty()) {
    const std::string token(statement.substr(0, mysqlTokenLength(statement)));
    statement.remove_prefix(token.size());
    const bool isReserved = isLetter(token[0]) && kNewerReservedWords.find(" " + token + " ") != std::string_view::npos;
    result += isReserved ? "`" + token + "`" : token;
  }
  return result;
}

}  // namespace tf
