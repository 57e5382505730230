#include "core/target/server_url.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <filesystem>

#include "core/base/text.h"

namespace tf {
namespace {

constexpr std::string_view kAfterScheme = "://";

// What drivers' addresses begin with, where no slashes follow.
constexpr std::array<std::string_view, 12> kDriverPrefixes{
    "postgresql:", "postgres:", "pgsql:", "jdbc:",      "odbc:", "mysql:",
    "mariadb:",    "oracle:",   "mssql:", "sqlserver:", "host=", "dbname="};

}  // namespace

UrlParts::UrlParts(std::string_view url) : scheme(url.substr(0, url.find(kAfterScheme) + kAfterScheme.size())) {
  url.remove_prefix(scheme.size());
  const std::size_t logonEnd = url.find_first_of("@/");
  if (logonEnd != std::string_view::npos && url[logonEnd] == '@') logon = url.substr(0, logonEnd + 1);
  url.remove_prefix(logon.size());
  place = url.substr(0, url.find('?'));
  query = url.substr(place.size());
}

std::vector<std::string_view> UrlParts::settings() const {
  if (query.empty()) return {};
  std::vector<std::string_view> found = split(query.substr(1), '&');
  std::erase(found, "");
  return found;
}

std::string nameOfUrlSetting(std::string_view setting) {
  const std::optional<UrlSettings> parsed =
      parseUrl(fmt::format("postgresql:///?{}=1", setting.substr(0, setting.find('='))));
  return parsed && !parsed->empty() ? parsed->begin()->first : "";
}

bool isPostgresqlUrl(std::string_view address) {
  const std::string lower = lowerCase(address);
  return lower.starts_with("postgresql://") || lower.starts_with("postgres://");
}

bool resemblesServerAddress(const std::string& address) {
  const std::string lower = lowerCase(trimmed(address));
  if (lower.find(kAfterScheme) != std::string::npos) return true;
  std::error_code ignored;
  const std::filesystem::path path(address);
  if (lower.empty() || exists(path, ignored) || is_directory(path.parent_path(), ignored)) return false;
  return std::ranges::any_of(kDriverPrefixes, [&](std::string_view prefix) { return lower.starts_with(prefix); }) ||
         withoutPassword(address) != address || parseUrl(lower).has_value();
}

std::string describeUrl(const std::string& url) {
  std::string text = withoutPassword(url);
  if (text.find(kAfterScheme) == std::string::npos) return text;
  for (const std::string_view setting : UrlParts(text).settings()) {
    if (!isSecretUrlSetting(nameOfUrlSetting(setting))) continue;
    const auto start = static_cast<std::size_t>(setting.data() - text.data());
    return fmt::format("{}{}=***", text.substr(0, start), setting.substr(0, setting.find('=')));
  }
  return text;
}

bool mayMisreadPassword(const std::string& url) {
  const UrlParts parts(url);
  // An @ beyond libpq's logon may be where the user meant it to end.
  const std::string_view rest = std::string_view(url).substr(parts.scheme.size());
  const std::string_view meant = rest.substr(0, rest.rfind('@') + 1);
  if (meant.size() > parts.logon.size() && meant.find(':') != std::string_view::npos) return true;
  return std::ranges::any_of(parseUrl(url).value_or(UrlSettings()), [](const auto& setting) {
    return !isSecretUrlSetting(setting.first) && withoutPassword(setting.second.reveal()) != setting.second.reveal();
  });
}

}  // namespace tf
