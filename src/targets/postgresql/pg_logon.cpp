#include "targets/postgresql/pg_logon.h"

#include <fmt/core.h>
#include <libpq-fe.h>

#include <array>

#include "base/text.h"

namespace tf {
namespace {

std::string asUrlValue(std::string_view text) {
  std::string encoded;
  for (const char c : text) {
    encoded += isLetterOrDigit(c) || c == '_' ? std::string(1, c) : fmt::format("%{:02X}", c & 0xFF);
  }
  return encoded;
}

}  // namespace

// libpq lets a URL's last mention of a setting stand.
Secret withLogon(const Secret& url, std::string_view user, const Secret& password) {
  std::string text = url.reveal();
  const std::size_t logonEnd = text.find_first_of("@/", text.find("://") + 3);
  const bool hasLogon = logonEnd != std::string::npos && text[logonEnd] == '@';
  if (text.find('?', hasLogon ? logonEnd : 0) == std::string::npos) text += '?';
  if (!text.ends_with('?') && !text.ends_with('&')) text += '&';
  return Secret(fmt::format("{}user={}&password={}", text, asUrlValue(user), asUrlValue(password.reveal())));
}

bool serverAnswers(const Secret& url) {
  const std::array<const char*, 3> keywords{"connect_timeout", "dbname"};
  const std::array<const char*, 3> values{"2", url.reveal().c_str()};
  return PQpingParams(keywords.data(), values.data(), 1) == PQPING_OK;
}

}  // namespace tf
