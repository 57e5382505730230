// A migration into which tests plant faults by plain SQL.
#pragma once

#include "image/audit/findings_of.h"

namespace tf::test {

class CheckedTarget : public EngineTest {
 protected:
  [[nodiscard]] bool onSqlite() const { return GetParam() == Engine::Sqlite; }

  // Roles serve the whole server, so each database's get a prefix of their own.
  void load(const std::string& fixture = "music", bool withRoles = false) {
    target.renew();
    target.useSchema(fixture);
    const std::vector<std::string> security{"--security", "--role-prefix", "R" + target.name() + "_"};
    ASSERT_TRUE(exits(migrate(fixtureRoot(fixture), withRoles ? security : std::vector<std::string>()), 0));
  }

  [[nodiscard]] Outcome onTarget(std::vector<std::string> words) const {
    words.insert(words.end(), {"--target", target.address()});
    return runProgram(std::move(words), folder.path());
  }
  [[nodiscard]] Outcome check() const { return onTarget({"otintegrity", "--json"}); }

  // Plants a fault, requires just these findings, and undoes it. With no `undo`, it loads music again.
  void expectFound(const std::string& fault, std::string_view findings, const std::string& undo = "",
                   Phrases phrases = {}) {
    SCOPED_TRACE(fault);
    target.query(fault);
    const Outcome outcome = check();
    EXPECT_EQ(findingsOf(outcome), findings) << outcome.err;
    EXPECT_TRUE(contains(outcome.err, phrases));
    if (undo.empty()) return load();
    target.query(undo);
  }
};

// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a type's name.
#define CHECKED_ON(Suite, ...) \
  using Suite = CheckedTarget; \
  INSTANTIATE_TEST_SUITE_P(On, Suite, testing::Values(__VA_ARGS__), testing::PrintToStringParamName())
// NOLINTEND(bugprone-macro-parentheses)

}  // namespace tf::test
