#include "core/values/unicode.h"

#include <utf8proc.h>

#include <cstdlib>
#include <memory>

#include "core/base/bytes.h"

namespace tf {

std::string composed(std::string_view utf8) {
  utf8proc_uint8_t* result = nullptr;
  const utf8proc_ssize_t length = ::utf8proc_map(asBytes(utf8).data(), std::ssize(utf8), &result,
                                                 static_cast<utf8proc_option_t>(UTF8PROC_STABLE | UTF8PROC_COMPOSE));
  const std::unique_ptr<void, void (*)(void*)> owner(result, std::free);
  return std::string(length < 0 ? utf8 : asText({result, static_cast<std::size_t>(length)}));
}

std::string validUtf8(std::string_view text) {
  std::string valid;
  while (!text.empty()) {
    utf8proc_int32_t code = 0;
    const utf8proc_ssize_t length = ::utf8proc_iterate(asBytes(text).data(), std::ssize(text), &code);
    const std::string_view character = text.substr(0, length > 0 ? static_cast<std::size_t>(length) : 1);
    valid += length > 0 ? character : "\uFFFD";
    text.remove_prefix(character.size());
  }
  return valid;
}

}  // namespace tf
