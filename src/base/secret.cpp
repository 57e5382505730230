#include "base/secret.h"

#include "base/text.h"

namespace tf {

std::string withoutPassword(std::string_view address) {
  constexpr std::string_view kMask = "***";
  constexpr std::string_view kSetting = "password=";
  std::string text(address);
  // Unescaped, a password can hold any separator, so everything after the setting goes.
  const std::size_t setting = lowerCase(text).find(kSetting);
  const std::size_t lastAt = text.rfind('@');
  const std::size_t scheme = text.find(":/");
  const std::size_t colon = text.find(':', scheme == std::string::npos ? 0 : scheme + 1);
  const bool hasUserPassword = lastAt != std::string::npos && colon < lastAt && colon < setting;
  if (setting != std::string::npos) text.replace(setting + kSetting.size(), std::string::npos, kMask);
  if (hasUserPassword) text.replace(colon + 1, lastAt > setting ? std::string::npos : lastAt - colon - 1, kMask);
  return text;
}

}  // namespace tf
