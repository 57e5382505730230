#include <toml++/toml.h>

#include <algorithm>
#include <map>

#include "core/base/text.h"
#include "core/base/text_file.h"
#include "core/plan/rules.h"
#include "core/plan/toml_limits.h"
#include "core/values/charset.h"
#include "core/values/date_format.h"
#include "core/values/unicode.h"

namespace tf {
namespace {

using KeyList = std::vector<std::string>;

constexpr std::uint64_t kMaxRulesBytes = std::uint64_t{1} << 20;
constexpr std::int64_t kMaxDecimals = 30;
constexpr std::int64_t kMaxItemBytes = 65535;
// Each part is a column, and no engine allows more columns.
constexpr std::size_t kMostParts = 2000;
// Enough to name each value of a byte.
constexpr std::size_t kMostInList = 256;
constexpr std::size_t kMostTestedValues = 4096;

LineNumber lineOf(const toml::node& node) { return LineNumber{node.source().begin.line}; }

// A value in the file, whose accessors say where it is wrong. Keys may have any letter case, and - for _.
class Setting {
 public:
  Setting(const Rules& rules, std::string key, const toml::node& node)
      : rules_(&rules), key_(std::move(key)), node_(&node) {}

  [[nodiscard]] const std::string& key() const { return key_; }
  [[nodiscard]] std::string plainKey() const { return replaceAll(lowerCase(key_), "-", "_"); }
  [[nodiscard]] bool is(std::string_view word) const { return plainKey() == word; }
  [[nodiscard]] const toml::node& node() const { return *node_; }
  [[nodiscard]] LineNumber line() const { return lineOf(*node_); }
  [[nodiscard]] Error invalid(std::string_view complaint) const {
    return rules_->invalid(line(), fmt::format("{} {}", key_, complaint));
  }
  [[nodiscard]] Error unknown(const KeyList& valid) const {
    return rules_->invalid(
        line(), fmt::format("there is no key \"{}\" here; the nearest is \"{}\"", key_, nearestWord(key_, valid)));
  }

  // In the file's order.
  [[nodiscard]] std::vector<Setting> members() const {
    if (!node_->is_table()) throw invalid("must be a table of keys and values");
    std::vector<Setting> all;
    for (const auto& [key, node] : *node_->as_table()) all.emplace_back(*rules_, std::string(key.str()), node);
    std::sort(all.begin(), all.end(),
              [](const Setting& a, const Setting& b) { return a.node_->source().begin < b.node_->source().begin; });
    return all;
  }
  // One value stands for a list of one.
  [[nodiscard]] std::vector<Setting> elements(std::size_t most = kMostInList) const {
    if (!node_->is_array()) return {*this};
    if (node_->as_array()->size() > most) throw invalid(fmt::format("has more than {} values", most));
    std::vector<Setting> all;
    for (const toml::node& node : *node_->as_array()) all.emplace_back(*rules_, key_, node);
    return all;
  }

  [[nodiscard]] std::string text() const {
    if (!node_->is_string()) throw invalid("must be text in quotes");
    return node_->as_string()->get();
  }
  [[nodiscard]] std::string sqlName() const {
    if (text().empty() || !isLetter(text()[0])) throw invalid("must begin with a letter");
    return upperCase(text());
  }
  [[nodiscard]] KeyList names() const {
    KeyList all;
    for (const Setting& element : elements()) all.push_back(upperCase(element.text()));
    return all;
  }
  [[nodiscard]] bool boolean() const {
    if (!node_->is_boolean()) throw invalid("must be true or false");
    return node_->as_boolean()->get();
  }
  template <class Number = std::uint8_t>
  [[nodiscard]] Number number(std::int64_t least, std::int64_t most) const {
    const std::int64_t value = node_->is_integer() ? node_->as_integer()->get() : least - 1;
    if (value < least || value > most) throw invalid(fmt::format("must be a whole number from {} to {}", least, most));
    return static_cast<Number>(value);
  }

 private:
  const Rules* rules_;
  std::string key_;
  const toml::node* node_;
};

Storage storageFrom(const Setting& setting) {
  constexpr std::string_view kLetters = "IKPZERX";
  const std::string word = lowerCase(setting.text());
  const std::size_t letter = kLetters.find(word == "j" ? "I" : word == "u" ? "X" : upperCase(word));
  if (word.size() == 1 && letter != std::string_view::npos) return static_cast<Storage>(letter);
  if (const std::optional<Storage> storage = kStorageNames.find(word)) return *storage;
  throw setting.invalid(
      fmt::format("cannot be \"{}\"; the nearest is \"{}\"", setting.text(), nearestWord(word, kStorageNames.all())));
}

CleanRange rangeFrom(const Setting& table) {
  CleanRange range{.with = " "};
  std::optional<std::uint8_t> first;
  std::optional<std::uint8_t> last;
  for (const Setting& setting : table.members()) {
    if (setting.is("from")) {
      first = setting.number(0, UINT8_MAX);
    } else if (setting.is("to")) {
      last = setting.number(0, UINT8_MAX);
    } else if (setting.is("with")) {
      range.with = Charset::isReplacement(setting.text()) ? setting.text() : composed(setting.text());
      if (!Charset::isReplacement(range.with)) throw setting.invalid("must be one character, or none");
    } else {
      throw setting.unknown({"from", "to", "with"});
    }
  }
  if (!first || last.value_or(*first) < *first) throw table.invalid("needs a byte in from, and no lower one in to");
  range.first = *first;
  range.last = last.value_or(*first);
  return range;
}

// A value that the libraries refuse is reported with its line.
template <class Check>
auto checked(const Setting& setting, Check check) {
  const std::string text = setting.text();
  try {
    return check(text);
  } catch (const Error& error) {
    throw setting.invalid(fmt::format("is wrong: {}", error.what()));
  }
}

// These return false for a key that is not theirs.
bool readDefault(const Setting& setting, ValueRule& rule) {
  if (setting.is("pivot")) {
    const int year = setting.number<int>(0, 9900);
    if (year >= 100 && year < 1000) throw setting.invalid("must be a year, such as 1950");
    rule.pivot = std::chrono::year{year < 100 ? 1900 + year : year};
  } else if (setting.is("charset")) {
    rule.charset = checked(setting, Charset::canonicalName);
  } else if (setting.is("clean")) {
    std::vector<CleanRange>& ranges = rule.clean.emplace();
    for (const Setting& range : setting.elements()) ranges.push_back(rangeFrom(range));
  } else {
    return false;
  }
  return true;
}

bool readValueRule(const Setting& setting, ValueRule& rule) {
  if (setting.is("type")) {
    rule.storage = storageFrom(setting);
  } else if (setting.is("decimals")) {
    rule.decimals = setting.number(0, kMaxDecimals);
  } else if (setting.is("date")) {
    const bool off = setting.node().is_boolean() && !setting.boolean();
    rule.dateFormat = off ? "" : checked(setting, [](const auto& text) { return DateFormat::parse(text).name(); });
  } else {
    return readDefault(setting, rule);
  }
  return true;
}

KeyList withValueKeys(KeyList keys) {
  keys.insert(keys.end(), {"name", "type", "decimals", "date", "pivot", "charset", "clean"});
  return keys;
}

void readCondition(const Setting& table, PartRule& part) {
  for (const Setting& setting : table.members()) {
    if (setting.is("item")) {
      part.whenItem = upperCase(setting.text());
    } else if (setting.is("is")) {
      for (const Setting& value : setting.elements(kMostTestedValues)) {
        std::string text =
            value.node().is_integer() ? std::to_string(value.node().as_integer()->get()) : composed(value.text());
        part.whenValues.push_back(text.erase(text.find_last_not_of(' ') + 1));
      }
    } else {
      throw setting.unknown({"item", "is"});
    }
  }
  if (part.whenItem.empty() || part.whenValues.empty()) throw table.invalid("needs both item and is");
  std::sort(part.whenValues.begin(), part.whenValues.end());
}

PartRule partFrom(const Setting& table) {
  PartRule part{table.line()};
  std::size_t start = 0;
  for (const Setting& setting : table.members()) {
    if (setting.is("name")) {
      part.name = setting.sqlName();
    } else if (setting.is("start")) {
      start = setting.number<std::size_t>(1, kMaxItemBytes);
    } else if (setting.is("length")) {
      part.bytes = setting.number<std::size_t>(1, kMaxItemBytes);
    } else if (setting.is("when")) {
      readCondition(setting, part);
    } else if (!readValueRule(setting, part.value)) {
      throw setting.unknown(withValueKeys({"start", "length", "when"}));
    }
  }
  if (part.name.empty() || start == 0 || part.bytes == 0)
    throw table.invalid("needs a name, a start and a length for each part");
  part.offset = start - 1;
  return part;
}

// [item."SET.ITEM"] and [item.SET.ITEM] mean the same.
void readItem(const Setting& table, const std::string& selector, Rules& rules) {
  const std::size_t dot = selector.find('.');
  ItemRule rule{table.line(), dot == std::string::npos ? "" : selector.substr(0, dot), selector.substr(dot + 1)};
  const std::vector<Setting> settings = table.members();
  bool onlyNested = !settings.empty();
  for (const Setting& setting : settings) {
    if (dot == std::string::npos && setting.node().is_table() && !setting.is("split") && !setting.is("clean")) {
      readItem(setting, selector + "." + upperCase(setting.key()), rules);
      continue;
    }
    onlyNested = false;
    if (setting.is("name")) {
      rule.name = setting.sqlName();
    } else if (setting.is("split")) {
      for (const Setting& part : setting.elements(kMostParts)) rule.parts.push_back(partFrom(part));
    } else if (!readValueRule(setting, rule.value)) {
      throw setting.unknown(withValueKeys({"split"}));
    }
  }
  if (!onlyNested) rules.items.push_back(std::move(rule));
}

// It goes into scripts as a literal.
bool isSeparator(std::string_view text) {
  constexpr std::size_t kLongest = 16;
  return text.size() <= kLongest &&
         std::all_of(text.begin(), text.end(), [](char c) { return c == '\n' || c == '\t' || (c >= ' ' && c <= '~'); });
}

NotesRule notesFrom(const Setting& table) {
  NotesRule notes{table.line()};
  for (const Setting& setting : table.members()) {
    if (setting.is("text")) {
      notes.text = upperCase(setting.text());
    } else if (setting.is("key")) {
      notes.key = setting.names();
    } else if (setting.is("order")) {
      notes.order = setting.names();
    } else if (setting.is("view")) {
      notes.view = setting.sqlName();
    } else if (setting.is("separator")) {
      notes.separator = setting.text();
      if (!isSeparator(notes.separator))
        throw setting.invalid("must be at most 16 ASCII characters, with no control character but a tab or line feed");
    } else {
      throw setting.unknown({"text", "key", "order", "view", "separator"});
    }
  }
  if (notes.text.empty()) throw table.invalid("needs text, the item that holds the lines");
  return notes;
}

SetRule setRuleFrom(const Setting& table) {
  SetRule rule{table.line(), upperCase(table.key())};
  for (const Setting& setting : table.members()) {
    if (setting.is("name")) {
      rule.name = setting.sqlName();
    } else if (setting.is("notes")) {
      rule.notes = notesFrom(setting);
    } else {
      throw setting.unknown({"name", "notes"});
    }
  }
  return rule;
}

void readNaming(const Setting& table, NamingRules& naming) {
  for (const Setting& setting : table.members()) {
    if (setting.is("replace")) {
      for (const Setting& pair : setting.members()) {
        if (pair.key().empty()) throw setting.invalid("cannot replace nothing");
        if (naming.replacements.size() == kMostInList)
          throw setting.invalid(fmt::format("has more than {} keys", kMostInList));
        naming.replacements.emplace_back(upperCase(pair.key()), upperCase(pair.text()));
      }
    } else if (setting.is("control_prefix")) {
      naming.controlPrefix = setting.sqlName();
    } else if (setting.is("sequence_column")) {
      naming.sequenceColumn = setting.sqlName();
    } else if (setting.is("control_first")) {
      naming.controlFirst = setting.boolean();
    } else {
      throw setting.unknown({"replace", "control_prefix", "sequence_column", "control_first"});
    }
  }
}

void readTop(const Setting& setting, Rules& rules) {
  if (setting.is("item")) {
    for (const Setting& item : setting.members()) readItem(item, upperCase(item.key()), rules);
  } else if (setting.is("set")) {
    for (const Setting& set : setting.members()) rules.sets.push_back(setRuleFrom(set));
  } else if (setting.is("names")) {
    readNaming(setting, rules.naming);
  } else if (!setting.is("version") && !readDefault(setting, rules.defaults)) {
    throw setting.unknown({"version", "pivot", "charset", "clean", "names", "item", "set"});
  }
}

// TOML refuses a key that is given twice, but knows nothing of letter case, nor that "A.B" is A.B here.
void findRepeatedKeys(const Setting& setting, const std::string& path, std::map<std::string, LineNumber>& seen,
                      Rules& rules) {
  if (setting.node().is_table()) {
    // The names of sets and items keep their hyphens.
    const bool holdsNames = path.starts_with(".item") || path == ".set" || path == ".names.replace";
    for (const Setting& member : setting.members())
      findRepeatedKeys(member, path + "." + (holdsNames ? lowerCase(member.key()) : member.plainKey()), seen, rules);
    return;
  }
  if (const auto [first, isNew] = seen.emplace(path, setting.line()); !isNew) {
    rules.idleKeys.emplace_back(setting.line(), fmt::format("{} is given on line {} too, and only one of them counts",
                                                            setting.key(), first->second));
  }
  if (!setting.node().is_array()) return;
  for (const Setting& element : setting.elements(kMostTestedValues)) {
    std::map<std::string, LineNumber> own;
    findRepeatedKeys(element, "", own, rules);
  }
}

}  // namespace

Rules parseRules(std::string text, std::string origin) {
  Rules rules{std::move(origin), std::move(text)};
  requireTomlWithinLimits(rules);
  toml::table file;
  try {
    file = toml::parse(rules.text);
  } catch (const toml::parse_error& error) {
    throw rules.invalid(
        LineNumber{error.source().begin.line},
        fmt::format("this is not TOML at column {}: {}", error.source().begin.column, error.description()));
  }
  const std::vector<Setting> settings = Setting(rules, "", file).members();
  // A newer format is named as such, and not by the first key that this one lacks.
  for (const Setting& setting : settings) {
    if (!setting.is("version")) continue;
    if (setting.number<int>(1, INT32_MAX) > raw(kNewestEdition))
      throw setting.invalid(
          fmt::format("is newer than {}, the last that this TurboFerry reads; use a newer one", kNewestEdition));
    rules.edition = Edition{setting.number(1, raw(kNewestEdition))};
  }
  for (const Setting& setting : settings) readTop(setting, rules);
  std::map<std::string, LineNumber> seen;
  findRepeatedKeys(Setting(rules, "", file), "", seen, rules);
  std::stable_sort(rules.items.begin(), rules.items.end(),
                   [](const auto& a, const auto& b) { return a.line < b.line; });
  return rules;
}

Rules readRulesFile(const FilePath& path) {
  return path.empty() ? Rules() : parseRules(readTextFile(path, kMaxRulesBytes), path.string());
}

}  // namespace tf
