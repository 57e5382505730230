#include "core/base/json.h"

#include <algorithm>
#include <nlohmann/json.hpp>

namespace tf {

using Document = nlohmann::ordered_json;

namespace {

// Refuses shapes that would take far more stack, time or memory than their size, before anything is built of them.
// Its member functions have the names that the library calls.
// NOLINTBEGIN(readability-identifier-naming)
class ShapeCheck final : public Document::json_sax_t {
 public:
  // Our own documents spend well over eight bytes on each value.
  ShapeCheck(std::size_t bytes, const std::string& origin)
      : mostValues_(std::max<std::size_t>(bytes / 8, 1'000'000)), origin_(origin) {}

  bool null() override { return value(); }
  bool boolean(bool /*value*/) override { return value(); }
  bool number_integer(number_integer_t /*value*/) override { return value(); }
  bool number_unsigned(number_unsigned_t /*value*/) override { return value(); }
  bool number_float(number_float_t /*value*/, const string_t& /*text*/) override { return value(); }
  bool string(string_t& /*value*/) override { return value(); }
  bool binary(binary_t& /*value*/) override { return value(); }
  bool start_object(std::size_t /*size*/) override { return open(); }
  bool start_array(std::size_t /*size*/) override { return open(); }
  bool end_object() override { return close(); }
  bool end_array() override { return close(); }

  bool key(string_t& /*key*/) override {
    if (++members_.back() > kMostMembers)
      throw inputError("{} has an object of more than {} members", origin_, kMostMembers);
    return true;
  }

  // Syntax errors are left to the real parse, which follows this check.
  bool parse_error(std::size_t /*at*/, const std::string& /*token*/, const Document::exception& /*error*/) override {
    return false;
  }

 private:
  static constexpr std::size_t kMaxDepth = 32;
  static constexpr std::size_t kMostMembers = 256;

  bool value() {
    if (++values_ > mostValues_) throw inputError("{} has more than {} values", origin_, mostValues_);
    return true;
  }

  bool open() {
    if (members_.size() > kMaxDepth) throw inputError("{} nests deeper than {} levels", origin_, kMaxDepth);
    members_.push_back(0);
    return value();
  }

  bool close() {
    members_.pop_back();
    return true;
  }

  std::size_t mostValues_;
  const std::string& origin_;
  std::size_t values_ = 0;
  // Of each object or list that is open.
  std::vector<std::size_t> members_;
};
// NOLINTEND(readability-identifier-naming)

}  // namespace

struct JsonBridge {
  // Each value holds its own path, for messages. The part after the document's name is cut to this, to bound the
  // memory.
  static constexpr std::size_t kLongestPath = 128;

  static Json from(const Document& document, std::string_view path, std::size_t originBytes) {
    const bool isRoot = path.size() == originBytes;
    const std::string_view place = path.substr(0, originBytes + kLongestPath);
    Json json = scalarFrom(document);
    json.place_ = place;
    if (document.is_array()) {
      json.kind_ = Json::Kind::Array;
      for (const Document& element : document) {
        json.append(from(element, fmt::format("{}[{}]", place, json.children_.size()), originBytes));
      }
    } else if (document.is_object()) {
      json.kind_ = Json::Kind::Object;
      for (const auto& [key, value] : document.items()) {
        json.keys_.push_back(key);
        json.children_.push_back(
            from(value, fmt::format("{}{}{}", place, isRoot ? ": " : ".", key.substr(0, kLongestPath)), originBytes));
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
  ShapeCheck check(text.size(), origin);
  Document::sax_parse(text, &check);
  try {
    return JsonBridge::from(Document::parse(text), origin, origin.size());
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
