// Passwords, kept out of messages.
#pragma once

#include <string>
#include <string_view>
#include <utility>

namespace tf {

// It has no formatter, so printing one by accident does not compile.
class Secret {
 public:
  Secret() = default;
  explicit Secret(std::string text) : text_(std::move(text)) {}
  [[nodiscard]] const std::string& reveal() const { return text_; }
  [[nodiscard]] bool empty() const { return text_.empty(); }
  friend bool operator==(const Secret&, const Secret&) = default;

 private:
  std::string text_;
};

// Masks the password in a URL or in a libpq "password=" setting, even where the URL is malformed.
std::string withoutPassword(std::string_view address);
// Masks what withoutPassword() would, wherever the message quotes the address or a part of it.
std::string withoutPasswordOf(std::string_view address, std::string message);

}  // namespace tf
