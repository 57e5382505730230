// HTML that cannot be injected into: only a Markup goes into a page as it is, and all other text is escaped.
#pragma once

#include <fmt/core.h>

#include <string>
#include <type_traits>

namespace tf::analysis {

class Markup {
 public:
  Markup() = default;

  // `pattern` is ours. Numbers and Markup fill it as they are, and text fills it escaped.
  template <std::size_t Size, class... Args>
  static Markup of(const char (&pattern)[Size], const Args&... args) {  // NOLINT(*-avoid-c-arrays): only literals.
    return Markup(fmt::format(fmt::runtime(pattern), filling(args)...));
  }
  static Markup styleSheet();

  Markup& operator+=(const Markup& more) {
    html_ += more.html_;
    return *this;
  }
  [[nodiscard]] const std::string& html() const { return html_; }

 private:
  explicit Markup(std::string html) : html_(std::move(html)) {}
  static std::string escaped(std::string_view text);

  template <class T>
  static auto filling(const T& value) {
    if constexpr (std::is_same_v<T, Markup>) {
      return std::string_view(value.html_);
    } else if constexpr (std::is_arithmetic_v<T>) {
      return value;
    } else {
      return escaped(value);
    }
  }

  std::string html_;
};

}  // namespace tf::analysis
