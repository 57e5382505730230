#include "core/target/logon.h"

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/target/server_url.h"
#include "core/target/target.h"

namespace tf {
namespace {

constexpr int kShift = 5;
constexpr int kLetters = 26;

std::string shifted(std::string_view text, int by) {
  std::string result(text);
  for (char& c : result) {
    const char first = c >= 'a' ? 'a' : 'A';
    if (isLetter(c)) c = static_cast<char>(first + (c - first + by) % kLetters);
  }
  return result;
}

std::string percentEncoded(std::string_view text) {
  std::string encoded;
  for (const char c : text)
    encoded += isLetterOrDigit(c) ? std::string(1, c) : fmt::format("%{:02X}", static_cast<std::uint8_t>(c));
  return encoded;
}

Secret passwordIn(const std::string& url) {
  const std::optional<UrlSettings> settings = parseUrl(url);
  if (!settings) throw usageError("the target's password cannot be read; {}", kUrlEncodingAdvice);
  const auto found = settings->find("password");
  return found == settings->end() ? Secret() : found->second;
}

}  // namespace

std::string disguise(const Secret& password) { return shifted(password.reveal(), kLetters - kShift); }
Secret undisguise(std::string_view disguised) { return Secret(shifted(disguised, kShift)); }

Logon Logon::parse(std::string_view text) {
  const std::size_t slash = std::min(text.find('/'), text.size());
  if (printable(text) != text || (slash == 0 && !text.empty()))
    throw usageError("-u takes USER or USER/PASSWORD, on one line");
  return {std::string(text.substr(0, slash)), undisguise(text.substr(std::min(slash + 1, text.size())))};
}

void addUrlSetting(std::string& url, std::string_view setting, std::string_view value) {
  if (value.empty()) return;
  const UrlParts parts(url);
  if (parts.query.empty()) {
    url += '?';
  } else if (parts.query != "?" && !parts.query.ends_with('&')) {
    url += '&';
  }
  url += fmt::format("{}={}", setting, percentEncoded(value));
}

std::string withLogon(std::string address, const Logon& logon) {
  const ScriptStyle& style = makeTarget(address)->dialect().style();
  if (!style.hasUsers) return address;
  addUrlSetting(address, "user",
                style.foldsUserNames && logon.user == upperCase(logon.user) ? lowerCase(logon.user) : logon.user);
  addUrlSetting(address, "password", logon.password.reveal());
  return address;
}

Secret takePassword(std::string& address) {
  Secret password;
  if (address.find("://") != std::string::npos) {
    const std::string url = address;
    const UrlParts parts(url);
    const std::size_t colon = parts.logon.find(':');
    const bool inLogon = colon != std::string_view::npos;
    // The rest of a password with a stray @, or of one in the query, would pass for the host.
    if (inLogon && (parts.place.find('@') != std::string_view::npos ||
                    parts.logon.find('=', parts.logon.find('?')) != std::string_view::npos))
      throw usageError("the target's password cannot be told from its host; {}", kUrlEncodingAdvice);
    std::string rest =
        fmt::format("{}{}{}{}", parts.scheme, parts.logon.substr(0, colon), inLogon ? "@" : "", parts.place);
    if (inLogon) password = passwordIn(fmt::format("postgresql://{}", parts.logon));
    std::vector<std::string> others;
    for (const std::string_view setting : parts.settings()) {
      if (nameOfUrlSetting(setting) == "password") {
        password = passwordIn(fmt::format("postgresql:///?{}", setting));
      } else {
        others.emplace_back(setting);
      }
    }
    address = others.empty() ? rest : fmt::format("{}?{}", rest, join(others, "&"));
    if (isPostgresqlUrl(address) && !parseUrl(lowerCase(parts.scheme) + address.substr(parts.scheme.size())))
      throw usageError("the target is not a valid URL; check its options, and {}", kUrlEncodingAdvice);
  }
  if (resemblesServerAddress(address) && describeUrl(address) != address) {
    throw usageError(
        "a script would show a secret that is in its target; give the password with -u, keep other secrets in "
        "~/.pg_service.conf, and {}",
        kUrlEncodingAdvice);
  }
  return password;
}

}  // namespace tf
