#include <algorithm>
#include <cstdlib>

#include "core/base/version.h"
#include "image/emulator/calls/info_answer.h"
#include "image/emulator/config/trace.h"
#include "rootfile/source/ti_file.h"

namespace tf {
namespace {

constexpr std::size_t kLongestInfoText = 128;

std::string settingOf(const OpenBase& base, std::string_view key) {
  const auto found = base.config.settings.find(key);
  return found != base.config.settings.end() ? found->second : "";
}

std::optional<std::string> configText(const OpenBase& base, std::int16_t mode) {
  switch (mode) {
    case 8001:
    case 8002: return std::string(productVersion());
    case 8004: return base.sql ? base.sql->target->description() : base.config.rootFile.string();
    case 8005: return settingOf(base, "OT_HOST");
    case 8006: return settingOf(base, "OT_SERVICE");
    case 8007: return settingOf(base, "OT_RDB_LOGON");
    case 8008: return settingOf(base, "OT_SDK_SERVER_PGM");
    case 8009: return settingOf(base, "OT_ROOT_FILE");
    case 8010: return std::to_string(kTiFormatVersion);
    case 8011: return base.config.configFile.string();
    case 8012: return settingOf(base, "OT_RESERVE_WORD_FILE");
    case 8013: return settingOf(base, "OT_ERROR_FILE");
    case 8018: return settingOf(base, "TI_DUALMODE_HOST");
    case 8019: return settingOf(base, "TI_DUALMODE_SERVICE");
    case 8020: return settingOf(base, "TI_DUALMODE_PGM");
    default: return std::nullopt;
  }
}

std::int64_t settingAsNumber(const OpenBase& base, std::string_view key) {
  return std::clamp<std::int64_t>(std::strtol(settingOf(base, key).c_str(), nullptr, 10), 0, INT16_MAX);
}

std::optional<std::int64_t> configHalfword(const InfoQuestion& question) {
  const OpenBase& base = question.base;
  switch (question.mode) {
    case 8003: return settingAsNumber(base, "OT_OS_RDBMS");
    case 8014: return settingAsNumber(base, "OT_LOCKWAIT_CYCLE");
    case 8015: return base.config.criticalUpdate != BaseConfig::CriticalUpdate::Disallowed;
    case 8016: return base.sql && raw(base.mode) != 2;
    case 8017: return base.config.backend == Backend::Dual;
    case 8021: return base.config.backend == Backend::Image;
    case 8022: return base.settings.ignoresChainStatus.at(indexOf(base.visibleSet(question.qualifier)));
    case 8023: return base.settings.readsOneDirection.at(indexOf(base.visibleSet(question.qualifier)));
    case 8082: return static_cast<std::int64_t>(openCount());
    // No cursor stays open between calls, so there is no pool of them.
    case 8083:
    case 8084: return 0;
    default: return std::nullopt;
  }
}

}  // namespace

void describeConfig(const InfoQuestion& question, InfoAnswer& answer) {
  const OpenBase& base = question.base;
  if (const std::optional<std::string> text = configText(base, question.mode)) {
    answer.text(*text, std::clamp<std::size_t>(divideRoundingUp(text->size(), kHalfword), 1, kLongestInfoText));
  } else if (const std::optional<std::int64_t> number = configHalfword(question)) {
    answer.halfword(*number);
  } else if (question.mode == 8081) {
    answer.pair(base.sql ? static_cast<std::int64_t>(statementsRun(*base.sql->connection)) : 0);
  }
}

}  // namespace tf
