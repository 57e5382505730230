#include "image/emulator/config/config.h"

#include <algorithm>
#include <charconv>
#include <cstdlib>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/target/logon.h"
#include "core/target/target.h"
#include "image/emulator/condition.h"
#include "image/emulator/config/config_file.h"
#include "rootfile/source/named_source.h"
#include "rootfile/source/ti_file.h"

namespace tf {
namespace {

constexpr Seconds kLockWaitCycle{2};
constexpr unsigned kHighestPort = 65535;
constexpr unsigned kHighestCount = 1'000'000;

// Variables of these names stand in for keys that the file leaves out.
constexpr std::array kEnvironmentKeys{"OT_TARGET",     "OT_IMAGEMODE",      "OT_DUALMODE",        "OT_SOURCE",
                                      "OT_CIUPDATE",   "OT_BYTE_ORDER",     "OT_DATA_BYTE_ORDER", "OT_MULTIPLE_LOCKS",
                                      "OT_BTREEMODE1", "OT_LOCKWAIT_CYCLE", "OT_TRX_THRESHOLD",   "OT_ERROR_FILE"};

std::string variableText(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

// One block's values, as types. A value from the environment has line 0.
class Settings {
 public:
  Settings(FilePath file, ConfigValues values) : file_(std::move(file)), values_(std::move(values)) {}

  [[nodiscard]] std::string text(std::string_view key) const {
    const auto found = values_.find(key);
    return found != values_.end() ? found->second.text : "";
  }

  [[nodiscard]] bool has(std::string_view key) const { return !text(key).empty(); }

  [[nodiscard]] Error fault(std::string_view key, std::string_view cause) const {
    if (lineOf(key) == 0) return inputError("the variable {} {}", key, cause);
    return inputError("{}, line {}: {} {}", file_.string(), lineOf(key), key, cause);
  }

  template <class T>
  [[nodiscard]] std::optional<T> choice(std::string_view key,
                                        std::initializer_list<std::pair<std::string_view, T>> words) const {
    if (!has(key)) return std::nullopt;
    std::vector<std::string> allowed;
    for (const auto& [word, meaning] : words) {
      if (sameIgnoringCase(word, text(key))) return meaning;
      allowed.emplace_back(word);
    }
    throw fault(key, "must be one of " + join(allowed, ", "));
  }

  [[nodiscard]] bool isOn(std::string_view key) const {
    return choice<bool>(key, {{"ON", true}, {"OFF", false}, {"1", true}, {"0", false}}).value_or(false);
  }

  [[nodiscard]] std::optional<ByteOrder> byteOrder(std::string_view key) const {
    return choice<std::optional<ByteOrder>>(
               key, {{"AUTO", std::nullopt}, {"BIG", ByteOrder::BigEndian}, {"NATIVE", ByteOrder::Native}})
        .value_or(std::nullopt);
  }

  [[nodiscard]] std::optional<unsigned> number(std::string_view key, unsigned highest) const {
    if (!has(key)) return std::nullopt;
    const std::string digits = text(key);
    unsigned value = 0;
    const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
    if (error != std::errc() || end != digits.data() + digits.size() || value > highest)
      throw fault(key, fmt::format("must be a whole number from 0 to {}", highest));
    return value;
  }

  // A relative path in the file starts from the file's folder, so that it means the same to every program.
  [[nodiscard]] FilePath path(std::string_view key) const {
    return lineOf(key) == 0 ? FilePath(text(key)) : file_.parent_path() / text(key);
  }

 private:
  [[nodiscard]] std::size_t lineOf(std::string_view key) const {
    const auto found = values_.find(key);
    return found != values_.end() ? found->second.line : 0;
  }

  FilePath file_;
  ConfigValues values_;
};

std::string addressIn(const Settings& settings) {
  std::string address = settings.has("OT_TARGET") ? settings.text("OT_TARGET") : "postgresql://";
  try {
    if (makeTarget(address)->file()) return settings.path("OT_TARGET").string();
  } catch (const Error& error) {
    throw settings.fault("OT_TARGET", fmt::format("is wrong: {}", error.what()));
  }
  addUrlSetting(address, "host", settings.text("OT_HOST"));
  if (const auto port = settings.number("OT_SERVICE", kHighestPort))
    addUrlSetting(address, "port", std::to_string(*port));
  addUrlSetting(address, "dbname", settings.text("OT_RDB_SID"));
  try {
    return withLogon(address, Logon::parse(settings.text("OT_RDB_LOGON")));
  } catch (const Error&) {
    throw settings.fault("OT_RDB_LOGON", "must be USER or USER/PASSWORD");
  }
}

// OT_ROOT_FILE usually names a TI file, which the catalog has made needless, but it may name the root file itself.
FilePath sourceIn(const Settings& settings, const DatabaseName& database) {
  if (settings.has("OT_SOURCE")) {
    if (const auto source = findSource(settings.path("OT_SOURCE").string())) return source->root;
    throw settings.fault("OT_SOURCE",
                         fmt::format("names {}, which is not a file", settings.path("OT_SOURCE").string()));
  }
  const auto named = settings.has("OT_ROOT_FILE") ? findSource(settings.path("OT_ROOT_FILE").string()) : std::nullopt;
  if (named && !isTiFile(named->root)) return named->root;
  if (const auto source = findSource(database.text())) return source->root;
  throw inputError(
      "cannot find the root file {} in this folder or under $OT_MPE_ROOT/ACCOUNT/GROUP; name it with OT_SOURCE",
      database.parts()[0]);
}

// A CONFIG in this folder counts under that exact name only, since other programs have files called "config".
FilePath configFileInUse() {
  const std::string named = variableText("OT_CONFIG");
  std::error_code ignored;
  return named.empty() && std::filesystem::is_regular_file("CONFIG", ignored) ? "CONFIG" : named;
}

std::optional<ConfigBlock> blockFor(const DatabaseName& name, const FilePath& file) {
  if (file.empty()) return std::nullopt;
  for (ConfigBlock& block : readConfigFile(file)) {
    if (block.database == name || std::count(block.aliases.begin(), block.aliases.end(), name) > 0)
      return std::move(block);
  }
  return std::nullopt;
}

void addEnvironment(ConfigValues& values) {
  // A block that addresses a server is never turned to another target by a stray variable.
  const bool namesServer = values.contains("OT_HOST") || values.contains("OT_SERVICE");
  for (const char* key : kEnvironmentKeys) {
    const std::string text = variableText(key);
    if (!text.empty() && !(namesServer && key == std::string_view("OT_TARGET")))
      values.try_emplace(key, ConfigValue{text});
  }
}

const SiteTexts* siteTextsIn(const Settings& settings) {
  return settings.has("OT_ERROR_FILE") ? &readSiteTexts(settings.path("OT_ERROR_FILE")) : nullptr;
}

void readBehaviour(const Settings& settings, BaseConfig& config) {
  using Update = BaseConfig::CriticalUpdate;
  if (settings.isOn("OT_IMAGEMODE")) config.backend = Backend::Image;
  if (settings.isOn("OT_DUALMODE")) config.backend = Backend::Dual;
  config.parameterOrder = settings.byteOrder("OT_BYTE_ORDER");
  config.dataOrder =
      settings.has("OT_DATA_BYTE_ORDER") ? settings.byteOrder("OT_DATA_BYTE_ORDER") : config.parameterOrder;
  config.criticalUpdate = settings
                              .choice<Update>("OT_CIUPDATE", {{"ON", Update::On},
                                                              {"ALLOWED", Update::Allowed},
                                                              {"OFF", Update::Disallowed},
                                                              {"DISALLOWED", Update::Disallowed}})
                              .value_or(config.criticalUpdate);
  config.siteTexts = siteTextsIn(settings);
  config.multipleLocks = settings.isOn("OT_MULTIPLE_LOCKS");
  config.btreeMode1 = settings.isOn("OT_BTREEMODE1");
  if (const unsigned cycles = settings.number("OT_LOCKWAIT_CYCLE", kHighestCount).value_or(0))
    config.lockWait = cycles * kLockWaitCycle;
  if (const auto seconds = settings.number("OT_TRX_THRESHOLD", kHighestCount))
    config.slowTransaction = Seconds(*seconds);
}

void readSetHints(const ConfigBlock& block, BaseConfig& config) {
  for (const auto& [set, values] : block.sets) {
    const Settings settings(config.configFile, values);
    for (const auto& [key, value] : values) {
      const bool on = settings.isOn(key);
      if (key == "OT_IGNORE_CHAINSTATUS") config.ignoresChainStatus[set] = on;
      if (key == "OT_BULKCHAINGET") config.readsChainsOneWay[set] = on;
    }
  }
}

BaseConfig readConfig(const DatabaseName& name) {
  const FilePath file = configFileInUse();
  ConfigBlock block = blockFor(name, file).value_or(ConfigBlock{.database = name});
  addEnvironment(block.values);
  const Settings settings(file, block.values);

  BaseConfig config{.database = block.database, .configFile = block.line != 0 ? file : FilePath()};
  readBehaviour(settings, config);
  readSetHints(block, config);
  if (settings.has("OT_TARGET") || settings.has("OT_HOST") || settings.has("OT_SERVICE")) {
    config.target = Secret(addressIn(settings));
  } else if (config.backend != Backend::Image) {
    if (file.empty()) throw inputError("set OT_TARGET to where {} is, or OT_CONFIG to a CONFIG file", name.text());
    if (block.line == 0)
      throw inputError("{} has no block for {}, and OT_TARGET is not set", file.string(), name.text());
    throw inputError("{}, line {}: the block of {} needs OT_TARGET or OT_HOST", file.string(), block.line, name.text());
  }
  if (config.backend != Backend::Sql) config.rootFile = sourceIn(settings, config.database);

  for (const auto& [key, value] : block.values) config.settings[key] = value.text;
  config.settings["OT_TARGET"] = withoutPassword(config.target.reveal());
  config.settings["OT_RDB_LOGON"] = std::string(split(settings.text("OT_RDB_LOGON") + "/", '/').front());
  return config;
}

}  // namespace

const SiteTexts* usualSiteTexts() {
  try {
    const FilePath file = configFileInUse();
    std::vector<ConfigBlock> blocks = file.empty() ? std::vector<ConfigBlock>() : readConfigFile(file);
    addEnvironment(blocks.emplace_back().values);
    for (const ConfigBlock& block : blocks) {
      if (const SiteTexts* texts = siteTextsIn(Settings(file, block.values))) return texts;
    }
  } catch (const Error&) {
    // DBOPEN reports it.
  }
  return nullptr;
}

BaseConfig configFor(std::string_view name) {
  const std::optional<DatabaseName> database = DatabaseName::tryParse(name);
  if (!database) throw Refusal(ConditionWord::BadBase, fmt::format("\"{}\" is not a database name", printable(name)));
  try {
    return readConfig(*database);
  } catch (const Error& error) {
    throw Refusal(ConditionWord::BadConfig, error.what());
  }
}

}  // namespace tf
