// Where a base is and how to serve it, from the CONFIG file and the environment.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "core/base/clock.h"
#include "core/base/database_name.h"
#include "core/base/input_file.h"
#include "core/base/secret.h"
#include "image/emulator/config/site_texts.h"

namespace tf {

enum class ByteOrder : std::uint8_t { BigEndian, Native };

// Reads come from SQL, from the source files, or from both with their differences reported.
enum class Backend : std::uint8_t { Sql, Image, Dual };

struct BaseConfig {
  // As the program gave it, or as the file qualifies it.
  DatabaseName database;
  // A SQLite file, or a PostgreSQL URL with any logon in it.
  Secret target;
  Backend backend = Backend::Sql;
  // For the Image and Dual backends.
  FilePath rootFile;
  // These override what DBOPEN's mode reveals: the first for parameters and the status, the second for items.
  std::optional<ByteOrder> parameterOrder;
  std::optional<ByteOrder> dataOrder;
  // The base's critical item update setting: 0 disallowed, 1 allowed, 2 on.
  enum class CriticalUpdate : std::uint8_t { Disallowed, Allowed, On } criticalUpdate = CriticalUpdate::Allowed;
  // A process may lock again before it has unlocked, as with MPE's MR capability.
  bool multipleLocks = false;
  bool btreeMode1 = false;
  // How long a waiting DBLOCK waits. Without it, for ever.
  std::optional<Seconds> lockWait;
  // A transaction that takes this long is traced.
  Seconds slowTransaction{10};
  // Null without OT_ERROR_FILE.
  const SiteTexts* siteTexts = nullptr;
  // Empty if the environment alone describes the base.
  FilePath configFile;
  // As written, by upper-case key, for DBINFO. No password is among them.
  std::map<std::string, std::string, std::less<>> settings;
  // Hints that change nothing here but what DBINFO reports. The keys are set names or "@".
  std::map<std::string, bool, std::less<>> ignoresChainStatus;
  std::map<std::string, bool, std::less<>> readsChainsOneWay;
};

// `name` is DBOPEN's, without the blanks ahead and the terminator. Throws a Refusal whose cause gives the file and
// line.
BaseConfig configFor(std::string_view name);

// For a status that comes before any base is known: the texts of the CONFIG file's first block that names any, or else
// the environment's. Null if there are none, or if they cannot be read.
const SiteTexts* usualSiteTexts();

}  // namespace tf
