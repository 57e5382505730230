#include "core/target/server_url.h"

#include <fmt/core.h>
#include <libpq-fe.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <memory>

#include "core/base/text.h"

namespace tf {
namespace {

constexpr std::string_view kAfterScheme = "://";

// What drivers' addresses begin with, where no slashes follow.
constexpr std::array<std::string_view, 12> kDriverPrefixes{
    "postgresql:", "postgres:", "pgsql:", "jdbc:",      "odbc:", "mysql:",
    "mariadb:",    "oracle:",   "mssql:", "sqlserver:", "host=", "dbname="};

using LibpqOptions = std::unique_ptr<PQconninfoOption, decltype(&PQconninfoFree)>;

LibpqOptions libpqOptionsOf(const std::string& url) { return {PQconninfoParse(url.c_str(), nullptr), PQconninfoFree}; }

// libpq marks the settings that a dialog should hide.
bool isSecretKeyword(std::string_view keyword) {
  const LibpqOptions options = libpqOptionsOf("");
  for (const PQconninfoOption* option = options.get(); option != nullptr && option->keyword != nullptr; ++option) {
    if (option->keyword == keyword) return option->dispchar[0] == '*';
  }
  return false;
}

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

std::optional<UrlSettings> parseUrl(const std::string& url) {
  const LibpqOptions options = libpqOptionsOf(url);
  if (!options) return std::nullopt;
  UrlSettings settings;
  for (const PQconninfoOption* option = options.get(); option->keyword != nullptr; ++option) {
    if (option->val != nullptr) settings.emplace(option->keyword, Secret(option->val));
  }
  return settings;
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
    if (!isSecretKeyword(nameOfUrlSetting(setting))) continue;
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
    return !isSecretKeyword(setting.first) && withoutPassword(setting.second.reveal()) != setting.second.reveal();
  });
}

}  // namespace tf
