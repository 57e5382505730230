// MUSIC on a PostgreSQL database that a test configures as some site would.
#pragma once

#include "housekeeping_test.h"

namespace tf::test {

class ServerTest : public testing::Test {
 protected:
  [[nodiscard]] Outcome program(Words words, const std::string& input = "") const {
    words[0] = programPath(words[0]);
    return run({.arguments = words, .environment = {{"OT_TARGET", url}}, .folder = folder.path(), .input = input});
  }
  [[nodiscard]] Outcome migrate(const Words& options = {}) const {
    return program(Words{"otmigrate", root, url} + options);
  }
  [[nodiscard]] Outcome sync(const Words& options = {}) const { return program(Words{"otsync", root, url} + options); }
  // Rebuilds ALBUMS, COMPOSERS and SELECTIONS.
  [[nodiscard]] Outcome widenComments() const {
    writeFile(folder / "new.schema",
              replaceAll(readFile(projectFolder() / "samples/music/MUSIC.schema"), "X80;", "X100;"));
    return program({"tisqlchg", "new.schema", "-d", "MUSIC"});
  }
  [[nodiscard]] testing::AssertionResult equalsSource() const {
    return exits(program({"otintegrity", "-d", "MUSIC", "--source", root}), 0);
  }

  // From here on the programs log on as a new role, which is returned.
  std::string logOnAsNewRole(std::string_view attributes = "") {
    std::string role = "dba_" + target.name();
    target.query(fmt::format("CREATE ROLE {} LOGIN PASSWORD 'pw' {}", role, attributes));
    url = server.url(target.name(), role + ":pw");
    return role;
  }
  void setForDatabase(std::string_view setting) const {
    queryPostgres(server.url("postgres"), fmt::format("ALTER DATABASE {} SET {}", target.name(), setting));
  }
  [[nodiscard]] std::string schemas() const { return schemasAt(target.address()); }
  static std::string schemasAt(const std::string& address) {
    return queryPostgres(address,
                         "SELECT coalesce(string_agg(nspname, ' ' ORDER BY nspname), '') FROM pg_namespace "
                         "WHERE nspname !~ '^(pg_|public|information_schema)'")
        .rows.at(0)
        .at(0);
  }

  PostgresServer& server = PostgresServer::shared();
  TestDatabase target{Engine::Postgresql};
  TempFolder folder;
  FilePath root = fixtureRoot("music");
  std::string url = target.address();
};

}  // namespace tf::test
