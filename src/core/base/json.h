// A JSON value whose accessors say where a document is wrong. It keeps the JSON library's header in one file.
#pragma once

#include <concepts>
#include <cstdint>
#include <initializer_list>
#include <limits>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "core/base/enum_names.h"
#include "core/base/error.h"

namespace tf {

class Json {
 public:
  enum class Kind { Null, Boolean, Integer, Real, Text, Array, Object };
  enum class Layout { Indented, CompactAscii };
  using Member = std::pair<std::string_view, Json>;

  // NOLINTBEGIN(google-explicit-constructor): documents are written as nested literals.
  Json();
  Json(bool value);
  Json(double value);
  Json(std::string_view value);
  Json(const std::string& value) : Json(std::string_view(value)) {}
  Json(const char* value) : Json(std::string_view(value)) {}
  template <std::integral T>
  Json(T value) : Json(Kind::Integer, static_cast<std::int64_t>(value)) {}
  // NOLINTEND(google-explicit-constructor)
  Json(const Json& other);
  Json(Json&& other) noexcept;
  Json& operator=(const Json& other);
  Json& operator=(Json&& other) noexcept;
  ~Json();

  static Json array();
  static Json object(std::initializer_list<Member> members = {});
  template <class Range, class Convert>
  static Json arrayOf(const Range& range, Convert convert) {
    Json result = array();
    for (const auto& element : range) result.append(convert(element));
    return result;
  }
  template <class Range>
  static Json arrayOf(const Range& range) {
    return arrayOf(range, [](const auto& element) { return Json(element); });
  }

  // `origin` names the document in the input errors that this and the accessors throw.
  static Json parse(std::string_view text, const std::string& origin);
  [[nodiscard]] std::string dump(Layout layout = Layout::Indented) const;

  void append(Json element);
  void set(std::string_view key, Json value);

  [[nodiscard]] Kind kind() const { return kind_; }
  [[nodiscard]] bool has(std::string_view key) const;
  [[nodiscard]] const Json& operator[](std::string_view key) const;
  [[nodiscard]] const std::vector<Json>& elements() const;
  [[nodiscard]] const std::string& text() const;
  [[nodiscard]] bool boolean() const;
  [[nodiscard]] double real() const;

  template <std::integral T>
  [[nodiscard]] T integer(T least = std::numeric_limits<T>::min(), T most = std::numeric_limits<T>::max()) const {
    require(Kind::Integer);
    if (std::cmp_less(integer_, least) || std::cmp_greater(integer_, most)) throw invalid("is out of range");
    return static_cast<T>(integer_);
  }
  template <Enumeration E>
  [[nodiscard]] E number() const {
    return static_cast<E>(integer<std::underlying_type_t<E>>());
  }
  template <class E, std::size_t Count>
  [[nodiscard]] E named(const EnumNames<E, Count>& names) const {
    const auto value = names.find(text());
    if (!value) throw invalid("has an unknown value");
    return *value;
  }

  // An input error that names this value's place in its document.
  [[nodiscard]] Error invalid(std::string_view complaint) const;

 private:
  friend struct JsonBridge;
  Json(Kind kind, std::int64_t integer);
  void require(Kind kind) const;

  Kind kind_ = Kind::Null;
  std::int64_t integer_ = 0;
  double real_ = 0;
  std::string text_;
  std::vector<std::string> keys_;  // An object's keys, beside their values in children_.
  std::vector<Json> children_;
  std::string place_;
};

}  // namespace tf
