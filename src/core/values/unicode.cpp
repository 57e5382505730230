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

}  // namespace tf
