// What generated scripts ask of the server and of the client's machine, before they drop or load anything.
#pragma once

#include "core/dialects/dialect.h"

namespace tf {

enum class ScriptStep : std::uint8_t { Build, Load, Security };

// What the data asks of a database's encoding.
struct TextNeeds {
  // Each of its characters that is not ASCII, in UTF-8.
  std::vector<std::string> characters;
  // Some value has more bytes in UTF-8 than its column has characters.
  bool outgrowsBytes = false;
};

// What a script is about to do. A build answers for the load too, since it drops the old rows.
struct ScriptRun {
  ScriptStep step;
  Schema schema;
  TextNeeds text;
  // The tables of sets that it drops or empties.
  std::vector<const Table*> replaced;
  std::vector<Role> roles;
  // Where a schema is a user.
  bool createsOwner = false;
  std::string tablespace;

  [[nodiscard]] bool loads() const { return step != ScriptStep::Security; }
};

struct ScriptCheck {
  // Defines `check_client`, which fails if the client cannot run; `check_loader CONNECTS`, whose argument is empty
  // unless the server has answered; and `run_check FILE`, which prints what the file's queries give. The first two
  // report through `obstacle STATUS TEXT` and `require_program NAME REMEDY`.
  std::string_view shellFunctions;
  // The text of that file. Each line that it prints with one of the marks below is reported.
  std::string (*queries)(const ScriptRun& run);
  // Where finding a load's files is not enough: one of the style's functions, which takes their stem and may fail.
  std::string_view reachFiles;
  // A database's encoding may be a narrow one, so the queries need the run's TextNeeds.
  bool checksEncoding = false;
};

inline constexpr std::string_view kObstacleMark = "OT-OBSTACLE: ";
inline constexpr std::string_view kWarningMark = "OT-WARNING: ";

// An obstacle that stands if its condition holds.
struct ScriptObstacle {
  std::string condition;
  // The problem, a semicolon and the remedy.
  std::string text;
};
using ScriptObstacles = std::vector<ScriptObstacle>;

// "'A', 'B'": the plan's tables and its catalog's.
std::string ownTableLiterals(const Plan& plan);
// The same for the tables whose rows a run replaces, those of kept bytes and rejects included.
std::string replacedTableLiterals(const ScriptRun& run);
// The same for the triggers that a load gives those tables.
std::string ownTriggerLiterals(const ScriptRun& run);
std::string columnLiterals(const Table& table);

// Each of these is a text expression for a marked obstacle. `table` and `name` are text expressions too, and `kind` is
// "trigger" or "rule".
std::string othersTrigger(const Dialect& dialect, std::string_view table, std::string_view kind, std::string_view name);
std::string othersColumn(const Dialect& dialect, std::string_view table, std::string_view name);
// The table has a foreign key to one that the run drops, and is not dropped itself.
std::string tableLeftBehind(const Dialect& dialect, std::string_view table);

// `ownTablesFound` is a query that counts those of them that exist.
ScriptObstacle tablesAreMissing(const Plan& plan, const std::string& ownTablesFound);
// `condition` holds if such a key exists.
ScriptObstacle othersReferToTables(const Plan& plan, std::string condition);
// A query for each. `from` is for an engine whose queries need a table.
Statements selectEach(const Dialect& dialect, const ScriptObstacles& obstacles, std::string_view from = "");
// The queries between the style's prologue and epilogue. `settings` are the client's commands for plain output.
std::string checkFile(const Dialect& dialect, std::string_view settings, const Statements& queries);

}  // namespace tf
