#include "image/restructure/change_script.h"

#include "core/base/text.h"
#include "core/target/script_connection.h"

namespace tf {
namespace {

constexpr std::string_view kSqlEnding = ".SQL";
constexpr std::string_view kShellEnding = ".EXECUTE";

// No table of a migration has a dollar sign in its name.
constexpr std::string_view kSeenRows = "OT$SEEN";

std::string withoutEnding(const std::string& name, std::string_view ending) {
  return name.substr(0, name.size() - (name.ends_with(ending) ? ending.size() : 0));
}

bool namesSqlFile(const std::string& output) { return upperCase(output).ends_with(kSqlEnding); }

}  // namespace

ChangeScript::ChangeScript(const Dialect& dialect, const Plan& plan, ScriptOptions options, std::string purpose,
                           std::string_view comments)
    : dialect_(dialect),
      plan_(plan),
      options_(std::move(options)),
      purpose_(std::move(purpose)),
      sqlPath_(namesSqlFile(options_.output) ? options_.output
                                             : withoutEnding(options_.output, kShellEnding) + std::string(kSqlEnding)),
      sql_(sqlPath_, FileMode::Private),
      connection_(connectToScript(dialect, sql_)) {
  std::string& output = options_.output;
  if (namesSqlFile(output)) output.replace(output.size() - kSqlEnding.size(), kSqlEnding.size(), kShellEnding);
  sql_.write(
      fmt::format("-- {}. No program may have it open in libot.\n{}{}", purpose_, comments, dialect.style().prologue));
}

void ChangeScript::comment(std::string_view sentence) { sql_.write(fmt::format("\n-- {}\n", sentence)); }

std::vector<std::string> ChangeScript::finish() {
  sql_.write(dialect_.style().epilogue);
  ScriptSet files(options_, {&dialect_, plan_}, "OTChangeDB");
  files.addShellScript(
      kShellEnding, purpose_ + ", in one transaction.",
      fmt::format("change=$(locate {})\nrun_sql \"$change\"\n", shellQuoted(sqlPath_.filename().string())));
  std::vector<std::string> paths = files.write();
  sql_.commit();
  paths.push_back(sqlPath_);
  return paths;
}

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

}  // namespace tf
