// A migrated fixture with roles, and the programs that copy and purge it.
#pragma once

#include <set>

#include "core/base/json.h"
#include "core/base/text.h"
#include "support/assertions.h"
#include "support/postgres_server.h"

namespace tf::test {

using Words = std::vector<std::string>;

inline Words operator+(Words words, const Words& more) {
  words.insert(words.end(), more.begin(), more.end());
  return words;
}

inline Json reportOf(const Outcome& outcome) { return Json::parse(outcome.out, "the report: " + outcome.err); }

inline std::set<std::string> filesIn(const FilePath& folder) {
  std::set<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) names.insert(entry.path().filename());
  return names;
}

class HousekeepingTest : public EngineTest {
 protected:
  HousekeepingTest() { create_directory(work); }
  // Files that have not yet reached the disk are far quicker to remove than those left for the server's end.
  void TearDown() override {
    if (onServer())
      queryPostgres(PostgresServer::shared().url("postgres"), "DROP DATABASE " + target.name() + " WITH (FORCE)");
  }

  [[nodiscard]] static bool onServer() { return GetParam() == Engine::Postgresql; }
  [[nodiscard]] static std::string schemaOf(const std::string& name) { return lowerCase(replaceAll(name, ".", "_")); }

  // Roles serve the whole server, so each test has names of its own.
  void load(std::string_view fixture = "music", const Words& options = {}) { loadRoot(fixtureRoot(fixture), options); }
  void loadRoot(const FilePath& from, const Words& options = {}) {
    static unsigned tests = 0;
    root = from;
    original = fmt::format("{}.T{}.LIVE", root.filename().string(), ++tests);
    copyName = replaceAll(original, "LIVE", "COPY");
    target.useSchema(schemaOf(original));
    ASSERT_LE(migrate(root, Words{"--name", original, "--security"} + options).status, 1);
    ASSERT_TRUE(exits(step({"tiload", "-d", root, "--name", original, "-t", "old.ti"}), 0));
  }

  // A program's name, or a script's path.
  [[nodiscard]] Outcome step(Words arguments) const {
    if (arguments[0].find('/') == std::string::npos) arguments[0] = programPath(arguments[0]);
    return run({.arguments = std::move(arguments), .folder = work});
  }
  [[nodiscard]] Outcome copy(const Words& options = {}) const {
    return step(Words{"otdbcopy", "--target", target.address(), "-d", original, "-n", copyName} + options);
  }
  [[nodiscard]] Outcome purge(const std::string& name, const Words& options = {"--yes"}) const {
    return step(Words{"otdbpurge", "--target", addressOf(name), "-d", name} + options);
  }
  [[nodiscard]] Outcome check(const std::string& name, const Words& options = {}) const {
    return step(Words{"otintegrity", "--target", addressOf(name), "-d", name} + options);
  }
  // With no warning either.
  [[nodiscard]] testing::AssertionResult isSound(const std::string& name) const {
    return exits(check(name, {"--strict"}), 0);
  }
  [[nodiscard]] testing::AssertionResult equalsSource(const std::string& name) const {
    return exits(check(name, {"--source", root}), 0);
  }

  [[nodiscard]] FilePath home() const { return FilePath(target.address()).parent_path(); }
  [[nodiscard]] std::string addressOf(const std::string& name) const {
    return onServer() || name != copyName ? target.address() : (home() / (schemaOf(name) + ".db")).string();
  }
  // NOLINTNEXTLINE(modernize-use-nodiscard): statements are run for their effect too.
  std::string inCopy(const std::string& sql) const {
    if (onServer()) return target.text(fmt::format("SET search_path = {}, ot; {}", schemaOf(copyName), sql));
    Words rows;
    for (const TextRow& row : querySqlite(addressOf(copyName), sql).rows) rows.push_back(join(row, "|"));
    return join(rows, " ");
  }

  [[nodiscard]] std::string rolesOf(const std::string& name) const {
    return target.text(fmt::format(
        "SELECT replace(rolname, '{0}', '') FROM pg_roles WHERE rolname LIKE '%{0}%' ORDER BY 1", schemaOf(name)));
  }
  // Every file, or every schema, table, function, role and shared row.
  [[nodiscard]] std::string inventory() const {
    if (!onServer()) {
      const std::set<std::string> names = filesIn(home());
      return join({names.begin(), names.end()}, " ");
    }
    return target.text(
        "SELECT nspname::text FROM pg_namespace UNION ALL SELECT rolname FROM pg_roles "
        "UNION ALL SELECT relnamespace::regnamespace || '.' || relname FROM pg_class WHERE oid > 16383 "
        "UNION ALL SELECT pronamespace::regnamespace || '.' || proname FROM pg_proc WHERE oid > 16383 "
        "UNION ALL SELECT TIBASE_NAME FROM OT.TISET UNION ALL SELECT TIBASE_NAME FROM OT.TISET_FIELD "
        "UNION ALL SELECT TIBASE_NAME FROM OT.TISET_KEY ORDER BY 1");
  }

  static constexpr const char* kAddToLog =
      "INSERT INTO LOG (ALBUMCODE, SELECTIONNAME) SELECT min(ALBUMCODE), 'Novelty' FROM ALBUMS";

  FilePath work = folder / "it's \"a\" \\ $(folder) *;";
  FilePath root;
  std::string original;
  std::string copyName;
};

// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a type's name.
#define HOUSEKEEPING_ON(Suite, ...) \
  using Suite = HousekeepingTest;   \
  INSTANTIATE_TEST_SUITE_P(On, Suite, testing::Values(__VA_ARGS__), testing::PrintToStringParamName())
// NOLINTEND(bugprone-macro-parentheses)

}  // namespace tf::test
