#include "base/json.h"

#include <algorithm>
#include <nlohmann/json.hpp>

namespace tf {

using Document = nlohmann::ordered_json;

struct JsonBridge {
  static Json from(const Document& document, const std::string& place, bool isRoot = false) {
    Json json = scalarFrom(document);
    json.place_ = place;
    if (document.is_array()) {
      json.kind_ = Json::Kind::Array;
      for (const Document& element : document) {
        json.append(from(element, fmt::format("{}[{}]", place, json.children_.size())));
      }
    } else if (document.is_object()) {
      json.kind_ = Json::Kind::Object;
      for (const auto& [key, value] : document.items()) {
        json.keys_.push_back(key);
        json.children_.push_back(from(value, fmt::format("{}{}{}", place, isRoot ? ": " : ".", key)));
      }
    }
    return json;
  }

  static Json scalarFrom(const Document& document) {
    if (document.is_boolean()) return document.get<bool>();
    if (document.is_string()) return document.get_ref<const std::string&>();
    const bool overflows = document.is_number_unsigned() && document.get<std::uint64_t>() > INT64_MAX;
    if (document.is_number_float() || overflows) return document.get<double>();
    if (document.is_number()) return document.get<std::int64_t>();
    return {};
  }

  static Document to(const Json& json) {
    switch (json.kind_) {
      case Json::Kind::Null: return nullptr;
      case Json::Kind::Boolean: return json.integer_ != 0;
      case Json::Kind::Integer: return json.integer_;
      case Json::Kind::Real: return json.real_;
      case Json::Kind::Text: return json.text_;
      case Json::Kind::Array: break;
      case Json::Kind::Object: {
        Document object = Document::object();
        for (std::size_t i = 0; i < json.keys_.size(); ++i) object[json.keys_[i]] = to(json.children_[i]);
        return object;
      }
    }
    Document array = Document::array();
    for (const Json& element : json.children_) array.push_back(to(element));
    return array;
  }
};

Json::Json() = default;
Json::Json(bool value) : Json(Kind::Boolean, value ? 1 : 0) {}
Json::Json(double value) : kind_(Kind::Real), real_(value) {}
Json::Json(std::string_view value) : kind_(Kind::Text), text_(value) {}
Json::Json(Kind kind, std::int64_t integer) : kind_(kind), integer_(integer) {}
Json::Json(const Json& other) = default;
Json::Json(Json&& other) noexcept = default;
Json& Json::operator=(const Json& other) = default;
Json& Json::operator=(Json&& other) noexcept = default;
Json::~Json() = default;

Json Json::array() { return {Kind::Array, 0}; }

Json Json::object(std::initializer_list<Member> members) {
  Json json(Kind::Object, 0);
  for (const auto& [key, value] : members) json.set(key, value);
  return json;
}

Json Json::parse(std::string_view text, const std::string& origin) {
  static constexpr int kMaxDepth = 32;
  const auto limitDepth = [&](int depth, Document::parse_event_t /*event*/, Document& /*value*/) {
    if (depth > kMaxDepth) throw inputError("{} nests deeper than {} levels", origin, kMaxDepth);
    return true;
  };
  try {
    return JsonBridge::from(Document::parse(text, limitDepth), origin, true);
  } catch (const Document::parse_error& error) {
    // The library's own message quotes the text, which may hold a password.
    const std::string_view before = text.substr(0, error.byte > 0 ? error.byte - 1 : 0);
    throw inputError("{}, line {}: {}", origin, std::count(before.begin(), before.end(), '\n') + 1,
                     error.byte > text.size() ? "the JSON ends early; was it cut short?" : "this is not valid JSON");
  } catch (const Document::out_of_range&) {
    throw inputError("{} holds a number that is too large", origin);
  }
}

std::string Json::dump(Layout layout) const {
  const bool compact = layout == Layout::CompactAscii;
  return JsonBridge::to(*this).dump(compact ? -1 : 2, ' ', compact, Document::error_handler_t::replace);
}

void Json::append(Json element) { children_.push_back(std::move(element)); }

void Json::set(std::string_view key, Json value) {
  const auto found = std::find(keys_.begin(), keys_.end(), key);
  if (found != keys_.end()) {
    children_[found - keys_.begin()] = std::move(value);
    return;
  }
  keys_.emplace_back(key);
  children_.push_back(std::move(value));
}

bool Json::has(std::string_view key) const { return std::find(keys_.begin(), keys_.end(), key) != keys_.end(); }

const Json& Json::operator[](std::string_view key) const {
  require(Kind::Object);
  const auto found = std::find(keys_.begin(), keys_.end(), key);
  if (found == keys_.end()) throw invalid(fmt::format("has no \"{}\"", key));
  return children_[found - keys_.begin()];
}

const std::vector<Json>& Json::elements() const {
  require(Kind::Array);
  return children_;
}

const std::string& Json::text() const {
  require(Kind::Text);
  return text_;
}

bool Json::boolean() const {
  require(Kind::Boolean);
  return integer_ != 0;
}

double Json::real() const {
  if (kind_ == Kind::Integer) return static_cast<double>(integer_);
  require(Kind::Real);
  return real_;
}

Error Json::invalid(std::string_view complaint) const { return inputError("{} {}", place_, complaint); }

void Json::require(Kind kind) const {
  constexpr auto kKinds =
      enumNames<Kind>("null", "true or false", "a whole number", "a number", "a string", "a list", "an object");
  if (kind_ != kind) throw invalid(fmt::format("should be {}", kKinds.of(kind)));
}

}  // namespace tf
