// scripts/check-includes, with which the lint guards the seams.
#include "support/assertions.h"

namespace tf::test {
namespace {

using Inclusion = std::pair<std::string, std::string>;

// Checks a tree that has every kind of include that is allowed, and these.
Outcome checkTreeWith(std::vector<Inclusion> inclusions) {
  inclusions.insert(inclusions.end(), {{"core/engines/sqlite/a.cpp", "<sqlite3.h>"},
                                       {"core/engines/sqlite/b.cpp", "\"core/engines/sqlite/b.h\""},
                                       {"core/engines/postgresql/a.h", "<libpq-fe.h>"},
                                       {"core/engines/make_target.cpp", "\"core/engines/postgresql/a.h\""},
                                       {"core/target/a.h", "\"core/dialects/sqlite_words.h\""},
                                       {"rootfile/model/a.h", "\"core/base/text.h\""},
                                       {"image/sync/a.h", "\"rootfile/model/a.h\""},
                                       {"tools/a/main.cpp", "\"image/sync/a.h\""}});
  const TempFolder tree;
  for (const auto& [file, header] : inclusions) {
    create_directories((tree / file).parent_path());
    writeFile(tree / file, "// A line.\n#include " + header + "\n");
  }
  return run({{projectFolder() / "scripts/check-includes", tree.path()}});
}

TEST(IncludeCheck, IsQuietOnASoundTree) {
  const Outcome outcome = checkTreeWith({});
  EXPECT_EQ(outcome.status, 0);
  EXPECT_EQ(outcome.out + outcome.err, "");
}

TEST(IncludeCheck, NamesTheLineThatCrossesEachSeam) {
  for (const Inclusion& fault : std::vector<Inclusion>{
           {"core/plan/x.h", "\"rootfile/model/a.h\""},
           {"core/plan/x.cpp", "\"image/sync/a.h\""},
           {"core/plan/x.cpp", "\"tools/a/a.h\""},
           {"core/plan/x.cpp", "<cobol/a.h>"},
           {"core/engines/sqlite/x.cpp", "\"dms/a.h\""},
           {"core/plan/x.cpp", "\"../../image/sync/a.h\""},
           {"rootfile/sets/x.cpp", "\"image/sync/a.h\""},
           {"core/target/x.cpp", "\"core/engines/sqlite/b.h\""},
           {"core/target/x.cpp", "\"../engines/sqlite/b.h\""},
           {"core/target/x.cpp", "<libpq-fe.h>"},
           {"core/engines/x.cpp", "\"core/engines/sqlite/b.h\""},
           {"core/engines/sqlite/x.cpp", "\"core/engines/postgresql/a.h\""},
           {"core/engines/postgresql/x.cpp", "<sqlite3.h>"},
           {"image/sync/x.h", "<postgresql/libpq-fe.h>"},
           {"tools/a/x.cpp", "<sqlite3.h>"},
       }) {
    EXPECT_TRUE(exits(checkTreeWith({fault}), 1, {fault.first + ":2:#include " + fault.second}));
  }
}

TEST(IncludeCheck, RefusesAnEngineWhoseClientItDoesNotKnow) {
  EXPECT_TRUE(
      exits(checkTreeWith({{"core/engines/other/a.cpp", "<other.h>"}}), 1, {"core/engines/other/ has no line"}));
}

}  // namespace
}  // namespace tf::test
