#include <utility>

#include "core/base/text.h"
#include "core/dialects/chain_keeping.h"
#include "core/dialects/sections.h"
#include "core/scripts/generators.h"
#include "core/scripts/script_set.h"
#include "core/target/catalog_sql.h"

namespace tf {
namespace {

constexpr std::string_view kLoaderFunctions =
    R"sh(find_control() { locate "$1" "$control_folder" "$PWD" "$PWD/OTSCRIPT" "$written_in/OTSCRIPT"; }
find_data() { locate "$1" "$data_folder" "$PWD" "$PWD/OTDATA" "$written_in/OTDATA"; }
status=0

# require FINDER FILE: leaves its path in $found.
require() {
  if found=$("$1" "$2"); then
    [ ! -r "$found" ] || return 0
    printf '%s: cannot read %s\n' "$0" "$found" >&2
  fi
  found='' status=3
}

# require_stamp FILE STAMP: the catalog describes the data as it was when the schema was written.
require_stamp() {
  require find_control "$1"
  if [ -z "$found" ] || grep -qF -- "$2" "$found"; then return; fi
  printf '%s: %s was unloaded with other options or rules, or from other data, than the schema; run otdrv again for both\n' \
    "$0" "$found" >&2
  status=3
}

# load STEM TABLE
load() {
  control=$(find_control "$1.CLT")
  data=$(find_data "$1.DAT")
  echo "Loading $1 into $2"
  (cd "${data%/*}" && run_loader "$control" "$1.DAT" "$2")
}

)sh";

Tables selectTables(const Plan& plan, const std::string& selection) {
  Tables tables;
  std::vector<std::string> names;
  for (const Table& table : plan.tables) {
    if (selection == "@" || sameIgnoringCase(table.name, selection)) tables.push_back(&table);
    names.push_back(table.name);
  }
  for (const Table& table : plan.tables) {
    if (tables.empty() && sameIgnoringCase(table.sourceName, selection)) tables.push_back(&table);
  }
  if (tables.empty())
    throw usageError("{} has no table {}; its tables are {}", plan.database, selection, join(names, ", "));
  return tables;
}

class LoadScripts {
 public:
  LoadScripts(const ScriptPlan& script, const LoadOptions& options)
      : script_(script),
        dialect_(*script.dialect),
        options_(options),
        schema_{script.plan, script.plan.schema, options.cacheSequences},
        tables_(selectTables(script.plan, options.table)) {}

  [[nodiscard]] const Tables& tables() const { return tables_; }

  [[nodiscard]] std::string before() const {
    Statements statements = dialect_.prepareSession(schema_);
    append(statements, requireFormat(dialect_, schema_));
    append(statements, prepareCatalog(dialect_, schema_));
    statements.push_back(setState(dialect_, schema_, MigrationState::Unfinished));
    append(statements, dropKeys(dialect_, schema_, tables_));
    for (const Table* table : tables_) {
      statements.push_back(dialect_.emptyTable(nameOf(*table)));
      for (const auto side : {CatalogTable::Kept, CatalogTable::Reject})
        statements.push_back("DELETE FROM " + sideRows(side, *table));
      if (script_.plan.format == CatalogFormat::First) continue;
      for (const auto side : {CatalogTable::Chain, CatalogTable::Freed})
        statements.push_back("DELETE FROM " + sideRows(side, *table));
    }
    return formatScript(dialect_, "Empties the tables, and removes what would slow their load.", statements);
  }

  [[nodiscard]] std::string loader() const {
    const auto folder = [](const std::string& given) {
      return given.empty() ? "$PWD" : shellQuoted(resolvedPath(given).string());
    };
    std::string body = fmt::format("data_folder={}\ncontrol_folder={}\n{}", folder(options_.dataFolder),
                                   folder(options_.controlFolder), kLoaderFunctions);
    std::string loads;
    for (const Table* table : tables_) {
      const std::string stampFile = script_.stampFile(*table);
      body += fmt::format("require_stamp {} '{}'\n", stampFile, script_.stamp(*table));
      const auto load = [&](std::string_view letter, const Table& into) {
        const std::string stem = script_.fileStem(*table) + std::string(letter);
        if (stem + ".CLT" != stampFile) body += fmt::format("require find_control {}.CLT\n", stem);
        body += fmt::format("require find_data {}.DAT\n", stem);
        if (const std::string_view reach = dialect_.style().check->reachFiles; !reach.empty())
          body += fmt::format("{} {} || status=3\n", reach, stem);
        loads += fmt::format("load {} {}\n", stem, nameOf(into));
      };
      load("", *table);
      if (table->keptValues > 0) load("K", catalogTable(CatalogTable::Kept));
      if (table->rejects > 0) load("R", catalogTable(CatalogTable::Reject));
    }
    return body + "if [ \"$status\" -ne 0 ] || [ \"${1:-}\" = --check ]; then exit \"$status\"; fi\n\n" + loads;
  }

  [[nodiscard]] std::string after() const {
    Statements statements = dialect_.prepareSession(schema_);
    for (const Table* table : tables_) append(statements, requireEveryRow(*table));
    for (const Table* table : tables_) {
      for (const Index& index : table->indexes) statements.push_back(dialect_.createIndex(schema_, *table, index));
    }
    append(statements, addKeys(dialect_, schema_, tables_));
    for (const Table* table : tables_) {
      append(statements, dialect_.addAutomation(schema_, *table));
      append(statements, recountChains(dialect_, schema_, *table, Recount::AfterLoad));
    }
    // Loaded table by table, the database is complete when the last one has its rows.
    std::string complete = setState(dialect_, schema_, MigrationState::Complete);
    const char* joiner = "\n  WHERE";
    for (const Table& other : script_.plan.tables) {
      if (tables_.size() > 1 || &other == tables_[0] || other.records == 0) continue;
      complete += fmt::format("{} EXISTS (SELECT 1 FROM {})", std::exchange(joiner, "\n  AND"), nameOf(other));
    }
    statements.push_back(complete);
    append(statements, dialect_.withholdRights(schema_));
    return formatScript(dialect_, "Counts the rows, then adds indexes, keys, sequences and triggers.", statements);
  }

 private:
  [[nodiscard]] std::string nameOf(const Table& table) const { return dialect_.qualified(schema_.name, table); }
  [[nodiscard]] std::string sideRows(CatalogTable side, const Table& table) const {
    return fmt::format("{} WHERE TABLE_NAME = '{}'", nameOf(catalogTable(side)), table.name);
  }

  // Loaders skip rows without failing, and a cut file can end at a row's end.
  [[nodiscard]] Statements requireEveryRow(const Table& table) const {
    const auto counts = [](const std::string& rows, std::uint64_t count) {
      return fmt::format("(SELECT COUNT(*) FROM {}) = {}", rows, count);
    };
    const std::uint64_t rows = table.records - table.rejects;
    return dialect_.failUnless(
        join({counts(nameOf(table), rows), counts(sideRows(CatalogTable::Kept, table), table.keptValues),
              counts(sideRows(CatalogTable::Reject, table), table.rejects)},
             "\n    AND "),
        fmt::format("{} should have {} with {} and {}; are its data files whole?", table.name, counted(rows, "row"),
                    counted(table.keptValues, "kept value"), counted(table.rejects, "reject")));
  }

  const ScriptPlan& script_;
  const Dialect& dialect_;
  const LoadOptions& options_;
  Schema schema_;
  Tables tables_;
};

}  // namespace

std::vector<std::string> writeLoadScripts(const ScriptOptions& options, const ScriptPlan& script,
                                          const LoadOptions& load) {
  const LoadScripts scripts(script, load);
  ScriptSet files(options, script, "OTLoadDB");
  files.add(".DROP", scripts.before());
  files.addShellScript(".SQLLDR", "Runs the loader on each data file. With --check, it only looks for the files.",
                       scripts.loader());
  files.add(".GEN", scripts.after());
  const std::string checking = addCheck(
      files, *script.dialect,
      {.step = ScriptStep::Load, .schema = script.plannedSchema(), .text = script.text, .replaced = scripts.tables()},
      "sh \"$loader\" --check");
  files.addShellScript(".EXECUTE", fmt::format("Loads {}, in place of any rows that it has.", script.plan.database),
                       files.locate("drop", ".DROP") + files.locate("loader", ".SQLLDR") +
                           files.locate("generate", ".GEN") + checking +
                           "run_sql \"$drop\"\nsh \"$loader\"\nrun_sql \"$generate\"\n");
  return files.write();
}

}  // namespace tf
