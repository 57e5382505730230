#include "core/base/secret.h"

#include <algorithm>
#include <array>
#include <charconv>

#include "core/base/text.h"

namespace tf {
namespace {

constexpr std::string_view kMask = "***";

// libpq's sslpassword and oauth_client_secret end so too, and PWD is ODBC's.
constexpr std::array<std::string_view, 6> kSecretSettingEndings{"password", "passwd",           "pwd",
                                                                "secret",   "scram_client_key", "scram_server_key"};

// Where the value of the first secret setting begins. Any letter of its name may be percent-encoded.
std::size_t secretSettingIn(std::string_view address) {
  std::string name;
  for (std::size_t at = 0; at < address.size(); ++at) {
    char letter = address[at];
    const std::string_view digits = address.substr(at + 1, 2);
    unsigned code = 0;
    if (letter == '%' && digits.size() == 2 &&
        std::from_chars(digits.data(), digits.data() + 2, code, 16).ptr == digits.data() + 2) {
      letter = static_cast<char>(code);
      at += 2;
    }
    if (letter != '=') {
      name += letter;
      continue;
    }
    name = lowerCase(trimmed(name));
    if (std::ranges::any_of(kSecretSettingEndings, [&](std::string_view ending) { return name.ends_with(ending); }))
      return at + 1;
    name.clear();
  }
  return std::string_view::npos;
}

// The parts of an address that may be a password, from left to right.
std::vector<std::string_view> secretPartsOf(std::string_view address) {
  const std::size_t setting = secretSettingIn(address);
  const std::size_t lastAt = address.rfind('@');
  const std::size_t scheme = address.find(":/");
  const std::size_t colon = address.find(':', scheme == std::string_view::npos ? 0 : scheme + 1);
  std::vector<std::string_view> parts;
  if (lastAt != std::string_view::npos && colon < lastAt && colon < setting) {
    if (lastAt >= setting) return {address.substr(colon + 1)};
    parts.push_back(address.substr(colon + 1, lastAt - colon - 1));
  }
  // Unescaped, a password can hold any separator, so everything after the setting goes.
  if (setting != std::string_view::npos) parts.push_back(address.substr(setting));
  return parts;
}

}  // namespace

std::string withoutPassword(std::string_view address) {
  std::string text;
  const char* shown = address.data();
  for (const std::string_view part : secretPartsOf(address)) {
    text.append(shown, part.data()).append(kMask);
    shown = part.data() + part.size();
  }
  return text.append(shown, address.data() + address.size());
}

std::string withoutPasswordOf(std::string_view address, std::string message) {
  for (const std::string_view part : secretPartsOf(address)) {
    if (part.empty()) continue;
    // The password is matched together with the character on each side, since a short one may also be a word of the
    // message.
    const auto start = static_cast<std::size_t>(part.data() - address.data());
    const std::string_view before = address.substr(start - 1, 1);
    const std::string_view after = address.substr(start + part.size(), 1);
    const std::string masked = std::string(before).append(kMask).append(after);
    const std::string_view quoted = address.substr(start - 1, 1 + part.size() + after.size());
    for (const std::string& form : {std::string(quoted), upperCase(quoted), printable(quoted)})
      message = replaceAll(message, form, masked);
  }
  return message;
}

}  // namespace tf
