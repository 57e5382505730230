#include "image/restructure/change_script.h"

#include "core/base/text.h"
#include "core/target/editor.h"
#include "core/target/script_connection.h"
#include "image/restructure/change_applier.h"

namespace tf {
namespace {

constexpr std::string_view kSqlEnding = ".SQL";
constexpr std::string_view kShellEnding = ".EXECUTE";

// No table of a migration has a dollar sign in its name.
constexpr std::string_view kSeenRows = "OT$SEEN";

// SQL has no checksum that all engines share, so the script compares the rows themselves.
void requireSameRows(Connection& live, Connection& script, const Dialect& dialect, const Schema& schema,
                     const Table& table) {
  const std::string name = dialect.qualified(schema.name, table);
  const std::string seenRows = dialect.qualified(schema.name, kSeenRows);
  script.execute(
      fmt::format("CREATE {} TABLE {} AS SELECT * FROM {} WHERE 1 = 0", dialect.scratchTableKind(), seenRows, name));
  const std::unique_ptr<RowWriter> seen = script.bulkLoad(seenRows, table, TableAge::Existing);
  for (const auto rows = live.stream(fmt::format("SELECT {} FROM {}", columnList(table), name), {}); rows->next();)
    seen->write(rows->row());
  seen->finish();
  script.executeAll(
      dialect.failUnless(fmt::format("(SELECT count(*) FROM {0}) = (SELECT count(*) FROM {1})\n"
                                     "  AND NOT EXISTS (SELECT * FROM {0} EXCEPT SELECT * FROM {1})",
                                     name, seenRows),
                         fmt::format("{} has changed since this script was written; run tisqlchg again", table.name)));
  script.execute(fmt::format("DROP TABLE {}", seenRows));
}

void requireNothingAttached(Connection& script, const Dialect& dialect, const Schema& schema, const Table& table) {
  std::vector<std::string> own(table.triggerNames.begin(), table.triggerNames.end());
  for (const Index& index : table.indexes) own.push_back(index.name);
  script.executeAll(dialect.failUnless(
      fmt::format("NOT EXISTS (SELECT 1 FROM ({}) o\n  WHERE o.name NOT IN ('{}'))",
                  dialect.attachedObjects(schema, table), join(own, "', '")),
      fmt::format("{} has an index or trigger that TurboFerry did not make; save and remove it first", table.name)));
}

void requireSameTarget(const PlannedChange& planned, const Target& target, Connection& live, Connection& script) {
  const Dialect& dialect = target.dialect();
  const Schema schema = planned.requested.old.plannedSchema();
  script.executeAll(target.editor()->lockForScript(schema));
  for (const CatalogTable side : {CatalogTable::Document, CatalogTable::Kept, CatalogTable::Reject})
    requireSameRows(live, script, dialect, schema, catalogTable(side));
  for (const TableStep& step : planned.steps) {
    if (step.dropsOld()) requireNothingAttached(script, dialect, schema, *step.old);
    // Even a table that is kept may have its sequence set from what it held.
    if (step.old != nullptr && (step.dropsOld() || step.converted != nullptr || step.renewsTriggers))
      requireSameRows(live, script, dialect, schema, *step.old);
  }
}

std::string withoutEnding(const std::string& name, std::string_view ending) {
  return name.substr(0, name.size() - (name.ends_with(ending) ? ending.size() : 0));
}

}  // namespace

std::vector<std::string> writeChangeScript(PlannedChange& planned, const ChangeRequest& request, const Target& target,
                                           Connection& connection, ScriptOptions options, Progress& progress) {
  FilePath sqlPath = withoutEnding(options.output, kShellEnding) + std::string(kSqlEnding);
  if (upperCase(options.output).ends_with(kSqlEnding)) {
    sqlPath = options.output;
    options.output.replace(options.output.size() - kSqlEnding.size(), kSqlEnding.size(), kShellEnding);
  }
  const Dialect& dialect = target.dialect();
  const std::string& database = planned.next.plan.database;
  OutputFile sql(sqlPath, FileMode::Private);
  sql.write(fmt::format("-- Changes the structure of {}. No program may have it open in libot.\n", database));
  for (const StructureChange& change : planned.requested.changes) sql.write("--   " + changesText({change}));
  sql.write(fmt::format("{}\n-- The rows below were converted from these, which must not have changed.\n",
                        dialect.style().prologue));
  const std::unique_ptr<Connection> script = connectToScript(dialect, sql);
  requireSameTarget(planned, target, connection, *script);
  sql.write("\n-- The change itself.\n");
  applyPlannedChange(planned, request, target, *script, progress);
  sql.write(dialect.style().epilogue);

  ScriptSet files(options, {&dialect, planned.next.plan}, "OTChangeDB");
  files.addShellScript(
      kShellEnding, fmt::format("Changes the structure of {}, in one transaction.", database),
      fmt::format("change=$(locate {})\nrun_sql \"$change\"\n", shellQuoted(sqlPath.filename().string())));
  std::vector<std::string> paths = files.write();
  sql.commit();
  paths.push_back(sqlPath);
  return paths;
}

}  // namespace tf
