// Connection URLs as libpq reads them, so that what is taken for a password here is what libpq takes for one.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/base/secret.h"

namespace tf {

inline constexpr std::string_view kUrlEncodingAdvice = "percent-encode any @ / ? & or % in a user name or password";

// Decoded values, by libpq's keyword.
using UrlSettings = std::map<std::string, Secret, std::less<>>;
// Takes a keyword/value string too. Nothing if it is malformed: libpq's reason would quote it.
std::optional<UrlSettings> parseUrl(const std::string& url);
// The keyword that one NAME=VALUE of a query sets. Empty if libpq refuses the name.
std::string nameOfUrlSetting(std::string_view setting);
bool isSecretUrlSetting(std::string_view keyword);

bool isPostgresqlUrl(std::string_view address);
// A URL of any scheme, or a connection string. Taken for a file name, it would quietly become a SQLite database.
bool resemblesServerAddress(const std::string& address);

// For messages: with every secret masked.
std::string describeUrl(const std::string& url);
// True if a piece of a password may be read as a host, port, user or database, which libpq's errors quote.
bool mayMisreadPassword(const std::string& url);

// SCHEME LOGON PLACE QUERY, cut where libpq cuts them. It borrows the URL, which must have "://".
struct UrlParts {
  explicit UrlParts(std::string_view url);
  // Each NAME=VALUE of the query.
  [[nodiscard]] std::vector<std::string_view> settings() const;

  // With its "://".
  std::string_view scheme;
  // With its "@", or empty.
  std::string_view logon;
  // The hosts and the database.
  std::string_view place;
  // With its "?", or empty.
  std::string_view query;
};

}  // namespace tf
