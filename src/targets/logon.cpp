#include "targets/logon.h"

#include "base/bytes.h"
#include "base/error.h"
#include "base/text.h"
#include "targets/target.h"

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

Secret percentDecoded(std::string_view text) {
  std::string decoded;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] != '%') {
      decoded += text[i];
      continue;
    }
    const std::string digits = upperCase(text.substr(i + 1, 2));
    if (digits.size() != 2 || digits.find_first_not_of("0123456789ABCDEF") != std::string::npos) {
      throw usageError("the target's password has a % that is not followed by two hex digits");
    }
    decoded += asText(fromHex(digits));
    i += 2;
  }
  return Secret(decoded);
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
  if (!value.empty())
    url += fmt::format("{}{}={}", url.find('?') == std::string::npos ? '?' : '&', setting, percentEncoded(value));
}

std::string withLogon(std::string address, const Logon& logon) {
  const ScriptStyle& style = makeTarget(address)->dialect().style();
  if (!style.hasUsers) return address;
  addUrlSetting(address, "user",
                style.foldsUserNames && logon.user == upperCase(logon.user) ? lowerCase(logon.user) : logon.user);
  addUrlSetting(address, "password", logon.password.reveal());
  return address;
}

Secret takePassword(std::string& url) {
  const std::size_t scheme = url.find("://");
  if (scheme == std::string::npos) return {};
  Secret password;
  const std::size_t logonEnd = url.find_first_of("@/", scheme + 3);
  const std::size_t colon = url.find(':', scheme + 3);
  if (logonEnd != std::string::npos && url[logonEnd] == '@' && colon < logonEnd) {
    password = percentDecoded(std::string_view(url).substr(colon + 1, logonEnd - colon - 1));
    url.erase(colon, logonEnd - colon);
  }
  for (const std::string_view setting : {"?password=", "&password="}) {
    const std::size_t start = url.find(setting);
    if (start == std::string::npos) continue;
    const std::size_t end = std::min(url.find('&', start + 1), url.size());
    password = percentDecoded(std::string_view(url).substr(start + setting.size(), end - start - setting.size()));
    url.erase(end < url.size() ? start + 1 : start, end - start);
  }
  if (withoutPassword(url) != url) throw usageError("percent-encode any @ or / in the target's user name and password");
  return password;
}

}  // namespace tf
