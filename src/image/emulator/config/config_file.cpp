#include "image/emulator/config/config_file.h"

#include <algorithm>
#include <array>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/base/text_file.h"

namespace tf {
namespace {

constexpr std::uint64_t kConfigLimitBytes = 4 << 20;

constexpr std::array kBaseKeys{
    "OT_TARGET",         "OT_HOST",          "OT_SERVICE",         "OT_RDB_LOGON",        "OT_RDB_SID",
    "OT_RDB_OWNER",      "OT_IMAGEMODE",     "OT_DUALMODE",        "OT_SOURCE",           "OT_ROOT_FILE",
    "OT_CIUPDATE",       "OT_BYTE_ORDER",    "OT_DATA_BYTE_ORDER", "OT_MULTIPLE_LOCKS",   "OT_BTREEMODE1",
    "OT_LOCKWAIT_CYCLE", "OT_TRX_THRESHOLD", "OT_OS_RDBMS",        "OT_SDK_SERVER_PGM",   "OT_RESERVE_WORD_FILE",
    "OT_ERROR_FILE",     "OT_LOCK_MANAGER",  "TI_DUALMODE_HOST",   "TI_DUALMODE_SERVICE", "TI_DUALMODE_PGM"};
constexpr std::array kSetKeys{"OT_IGNORE_CHAINSTATUS", "OT_BULKCHAINGET",    "OT_CHRONOLOGICAL",
                              "OT_IGNORE_DBPUTSTATUS", "OT_USE_IMAGERECNUM", "OT_SERIALGET_ORDERBY"};

// OpenTURBO's own examples spell some keys in several ways.
constexpr std::array<std::pair<std::string_view, std::string_view>, 6> kOtherSpellings{{
    {"OT_DB_RDBMS", "OT_OS_RDBMS"},
    {"OT_SDK_SERVER_PRG", "OT_SDK_SERVER_PGM"},
    {"TI_DUALMODE_PRG", "TI_DUALMODE_PGM"},
    {"TI_DUALMODE_PRM", "TI_DUALMODE_PGM"},
    {"OT_USE_IMAGERECCNUM", "OT_USE_IMAGERECNUM"},
    {"OT_IGNORE_STATUS", "OT_IGNORE_CHAINSTATUS"},
}};

std::string usualSpelling(std::string_view key) {
  std::string upper = upperCase(key);
  for (const auto& [other, usual] : kOtherSpellings) {
    if (upper == other) return std::string(usual);
  }
  return upper;
}

template <class Keys>
bool isAmong(const std::string& key, const Keys& keys) {
  return std::find(keys.begin(), keys.end(), key) != keys.end();
}

bool isSpacing(char c) { return c == ' ' || c == '\t'; }

// Aliases each open a brace, and files close one of them, some or all. So a block ends at its first closing brace, and
// what follows that brace still belongs to it until the next block begins.
class ConfigParser {
 public:
  explicit ConfigParser(const FilePath& path) : path_(path) {}

  std::vector<ConfigBlock> parse(std::string_view text) {
    for (const std::string_view line : split(text, '\n')) {
      ++line_;
      for (rest_ = trimmed(line); !rest_.empty() && !rest_.starts_with("//"); rest_ = trimmed(rest_)) statement();
    }
    requireClosed();
    return std::move(blocks_);
  }

 private:
  enum class Section : std::uint8_t { Outside, Heading, Body, Closed };

  [[nodiscard]] Error fault(const std::string& cause, std::size_t line = 0) const {
    return inputError("{}, line {}: {}", path_.string(), line != 0 ? line : line_, cause);
  }

  bool take(char mark) {
    rest_ = trimmed(rest_);
    if (!rest_.starts_with(mark)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  std::string_view takeUntil(std::size_t end) {
    const std::string_view taken = rest_.substr(0, end);
    rest_.remove_prefix(taken.size());
    return trimmed(taken);
  }

  void statement() {
    if (take('}')) return closeBlock();
    if (take(']')) return closeSet();
    const std::string_view word = takeUntil(rest_.find_first_of("={ \t"));
    if (take('{')) return alias(word);
    const bool isKey =
        !word.empty() && std::all_of(word.begin(), word.end(), [](char c) { return isLetterOrDigit(c) || c == '_'; });
    if (!isKey || !take('=')) throw fault("expected KEY = VALUE, NAME {, }, ] or a // comment");
    const std::string key = usualSpelling(word);
    if (key == "OT_DETAILSETNAME") return openSet();
    if (key == "OT_TI_DBNAME") return beginBlock(nameFrom(value()));
    setting(key);
  }

  // A URL holds slashes and brackets, so these end a value only after a blank.
  std::string value() {
    if (take('"')) {
      const std::size_t end = rest_.find('"');
      if (end == std::string_view::npos) throw fault("the value has no closing quotation mark");
      std::string quoted(rest_.substr(0, end));
      rest_.remove_prefix(end + 1);
      return quoted;
    }
    std::size_t end = 0;
    for (; end < rest_.size(); ++end) {
      const std::string_view ahead = rest_.substr(end);
      if ((end == 0 || isSpacing(rest_[end - 1])) && (ahead.starts_with("//") || ahead[0] == '}' || ahead[0] == ']'))
        break;
    }
    return std::string(takeUntil(end));
  }

  // Some files give the name as its SQL schema is spelled.
  [[nodiscard]] DatabaseName nameFrom(std::string_view text) const {
    if (auto name = DatabaseName::tryParse(replaceAll(text, "_", "."))) return *name;
    throw fault("expected a database name: DB, DB.GROUP or DB.GROUP.ACCOUNT");
  }

  void beginBlock(const DatabaseName& name) {
    requireClosed();
    blocks_.push_back({.database = name, .line = line_});
    section_ = Section::Heading;
  }

  void alias(std::string_view word) {
    const DatabaseName name = nameFrom(word);
    if (section_ != Section::Heading) beginBlock(name);
    blocks_.back().aliases.push_back(name);
  }

  ConfigBlock& currentBlock(std::string_view what) {
    if (blocks_.empty() || blocks_.back().aliases.empty())
      throw fault(fmt::format("{} is outside any database's block; begin one with NAME {{", what));
    if (section_ == Section::Heading) section_ = Section::Body;
    return blocks_.back();
  }

  void setting(const std::string& key) {
    const bool isForSets = isAmong(key, kSetKeys);
    if (!isForSets && !isAmong(key, kBaseKeys)) {
      std::vector<std::string> known(kBaseKeys.begin(), kBaseKeys.end());
      known.insert(known.end(), kSetKeys.begin(), kSetKeys.end());
      throw fault(fmt::format("there is no key {}; did you mean {}?", key.substr(0, 40),
                              nearestWord(key.substr(0, 40), known)));
    }
    ConfigBlock& block = currentBlock(key);
    if (!isForSets && section_ == Section::Closed)
      throw fault(key + " comes after the } that ends its database's block");
    if (!isForSets && set_) throw fault(key + " applies to a whole database, so it cannot be between [ and ]");
    ConfigValues& values = isForSets ? block.sets[set_.value_or("@")] : block.values;
    const auto [earlier, isNew] = values.try_emplace(key, ConfigValue{value(), line_});
    if (!isNew) throw fault(fmt::format("{} was already given on line {}", key, earlier->second.line));
  }

  void openSet() {
    currentBlock("OT_DETAILSETNAME");
    requireSetClosed();
    set_ = upperCase(takeUntil(rest_.find('[')));
    setLine_ = line_;
    if (set_->empty() || !take('[')) throw fault("expected OT_DETAILSETNAME = NAME [");
  }

  void closeSet() {
    if (!set_) throw fault("this ] closes no [");
    set_.reset();
  }

  void closeBlock() {
    currentBlock("}");
    requireSetClosed();
    section_ = Section::Closed;
  }

  void requireSetClosed() const {
    if (set_) throw fault("this [ is never closed", setLine_);
  }

  void requireClosed() const {
    requireSetClosed();
    if (section_ == Section::Heading || section_ == Section::Body)
      throw fault(fmt::format("the block of {} is never closed with }}", blocks_.back().database.text()),
                  blocks_.back().line);
  }

  const FilePath& path_;
  std::vector<ConfigBlock> blocks_;
  std::string_view rest_;
  std::size_t line_ = 0;
  Section section_ = Section::Outside;
  std::optional<std::string> set_;
  std::size_t setLine_ = 0;
};

}  // namespace

std::vector<ConfigBlock> readConfigFile(const FilePath& path) {
  return ConfigParser(path).parse(readTextFile(path, kConfigLimitBytes));
}

}  // namespace tf
