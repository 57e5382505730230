// The part of target/server_url.h that asks libpq.
#include <libpq-fe.h>

#include <memory>

#include "core/target/server_url.h"

namespace tf {
namespace {

using LibpqOptions = std::unique_ptr<PQconninfoOption, decltype(&PQconninfoFree)>;

LibpqOptions libpqOptionsOf(const std::string& url) { return {PQconninfoParse(url.c_str(), nullptr), PQconninfoFree}; }

}  // namespace

std::optional<UrlSettings> parseUrl(const std::string& url) {
  const LibpqOptions options = libpqOptionsOf(url);
  if (!options) return std::nullopt;
  UrlSettings settings;
  for (const PQconninfoOption* option = options.get(); option->keyword != nullptr; ++option) {
    if (option->val != nullptr) settings.emplace(option->keyword, Secret(option->val));
  }
  return settings;
}

// libpq marks the settings that a dialog should hide.
bool isSecretUrlSetting(std::string_view keyword) {
  const LibpqOptions options = libpqOptionsOf("");
  for (const PQconninfoOption* option = options.get(); option != nullptr && option->keyword != nullptr; ++option) {
    if (option->keyword == keyword) return option->dispchar[0] == '*';
  }
  return false;
}

}  // namespace tf
