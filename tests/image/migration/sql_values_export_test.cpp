// Values that plain SQL has stored, and that their items cannot hold, on their way through the programs.
#include "core/base/json.h"
#include "core/base/text.h"
#include "support/assertions.h"
#include "support/models/model_builder.h"

namespace tf::test {
namespace {

class SqlValuesTest : public EngineTest {
 protected:
  // D has K, T, N and DUE: AA one 1 990101;  BB two 2 990102;  AA six 6 990106.
  void SetUp() override {
    const Model model = ModelBuilder()
                            .item("K", "X2")
                            .item("T", "X4")
                            .item("N", "Z2")
                            .item("DUE", "X6")
                            .set("M", SetKind::Automatic, {"K"})
                            .set("D", SetKind::Detail, {"K>M", "T", "N", "DUE"})
                            .build();
    writeFile(folder / "rules.toml", "item.DUE.date = 'yymmdd'\nitem.N.decimals = 1\n");
    target.useSchema("test");
    const Entries entries{{}, {"AAone 0A990101", "BBtwo 0B990102", "AAsix 0F990106"}};
    ASSERT_TRUE(exits(migrate(writeDatabase(folder / "db", model, entries), {"--rules", folder / "rules.toml"}), 0));
  }

  void set(const std::string& assignments, int row) const {
    target.query(fmt::format("UPDATE D SET {} WHERE IMAXSOFT13_SEQ_NO = {}", assignments, row));
  }
  [[nodiscard]] Outcome exported(const std::string& format, std::vector<std::string> options = {}) const {
    options.insert(options.begin(), {"otexport", target.address(), "--set", "D", "--format", format});
    return runProgram(options, folder.path());
  }
  [[nodiscard]] std::vector<Json> rejectsIn(const std::string& file) const {
    std::vector<Json> rows;
    const std::string text = readFile(folder / file);
    for (const std::string_view line : split(text, '\n')) {
      if (!line.empty()) rows.push_back(Json::parse(line, file));
    }
    return rows;
  }
};
using SqlValues = SqlValuesTest;
INSTANTIATE_TEST_SUITE_P(On, SqlValues, testing::Values(Engine::Sqlite, Engine::Postgresql),
                         testing::PrintToStringParamName());

TEST_P(SqlValues, TextFormatsGiveThemAsTheyAre) {
  set("T = 'o’日'", 1);
  set("DUE = '2077-03-04'", 3);
  const Outcome csv = exported("csv", {"--no-heading", "--strict"});
  EXPECT_TRUE(exits(csv, 0));
  EXPECT_EQ(csv.out, "AA,o’日,0.1,1999-01-01\nBB,two,0.2,1999-01-02\nAA,six,0.6,2077-03-04\n");
  const Outcome chains = exported("jsonl", {"--order", "chain", "--date-format", "DD.MM.YYYY"});
  EXPECT_TRUE(exits(chains, 0));
  EXPECT_TRUE(contains(chains.out, {R"({"K":"AA","T":"o’日","N":0.1,"DUE":"01.01.1999"})"
                                    "\n"
                                    R"({"K":"AA","T":"six","N":0.6,"DUE":"04.03.2077"})"}));
}

TEST_P(SqlValues, StoredByteFormatsRejectTheRowWholeAndGoOn) {
  set("T = 'o’e'", 1);
  set("DUE = '2077-03-04'", 2);
  const Outcome raw = exported("raw", {"-o", "d.raw", "--json"});
  EXPECT_TRUE(exits(raw, 1, {"SEQ_NO 1, column T: 'o’e' does not fit", "SEQ_NO 2, column DUE", "d.raw.rejects"}));
  EXPECT_EQ(readFile(folder / "d.raw"), "AAsix 0F990106");
  const Json report = Json::parse(raw.out, "the report");
  EXPECT_EQ(report["written"].integer<int>(), 1);
  EXPECT_EQ(report["rejected"].integer<int>(), 2);

  const std::vector<Json> rows = rejectsIn(report["rejects_file"].text());
  ASSERT_EQ(rows.size(), 2U);
  EXPECT_EQ(rows[0]["row"]["T"].text(), "o’e");
  EXPECT_EQ(rows[0]["row"]["DUE"].text(), "1999-01-01");
  EXPECT_EQ(rows[1]["seq_no"].integer<int>(), 2);
  EXPECT_EQ(rows[1]["causes"].elements().at(0)["column"].text(), "DUE");
  using std::filesystem::perms;
  EXPECT_EQ(status(folder / "d.raw.rejects").permissions(), perms::owner_read | perms::owner_write);

  const Outcome piped = exported("exp", {"--order", "chain"});
  EXPECT_TRUE(exits(piped, 1));
  EXPECT_EQ(piped.out, "\"AA\",\"six\",6,\"990106\"\n");
  EXPECT_EQ(rejectsIn("TEST.02.exp.rejects").size(), 2U);
}

TEST_P(SqlValues, ACleanRunRemovesOnlyItsOwnEarlierRejects) {
  set("T = '’'", 1);
  EXPECT_TRUE(exits(exported("raw", {"-o", "d.raw", "--rejects-file", "d.raw"}), 2, {"the same file"}));
  EXPECT_TRUE(exits(exported("raw", {"-o", "d.raw", "--rejects-file", "bad"}), 1));
  EXPECT_EQ(rejectsIn("bad").size(), 1U);
  set("T = 'one'", 1);
  EXPECT_TRUE(exits(exported("raw", {"-o", "d.raw", "--rejects-file", "bad"}), 0));
  EXPECT_FALSE(exists(folder / "bad"));
  writeFile(folder / "d.raw.rejects", "# line 3 of an import");
  EXPECT_TRUE(exits(exported("raw", {"-o", "d.raw"}), 0));
  EXPECT_TRUE(exists(folder / "d.raw.rejects"));
}

TEST_P(SqlValues, OtherRulesRejectWhatTheyHaveNoColumnFor) {
  set("T = '’'", 1);
  set("DUE = '2077-03-04'", 2);
  writeFile(folder / "none.toml", "");
  const Outcome csv = exported("csv", {"--no-heading", "--rules", "none.toml"});
  EXPECT_TRUE(exits(csv, 1, {"SEQ_NO 2, column DUE"}));
  EXPECT_EQ(csv.out, "AA,’,1,990101\nAA,six,6,990106\n");
}

TEST_P(SqlValues, AStructureChangeTakesTheNearestOnlyIfForced) {
  set("T = 'o’e'", 1);
  writeFile(folder / "schema",
            "BEGIN DATA BASE TEST;\nPASSWORDS:\nITEMS: K, X2; T, X8; N, Z2; DUE, X6;\nSETS:\n"
            "NAME: M, AUTOMATIC;\nENTRY: K(1);\nCAPACITY: 20;\n"
            "NAME: D, DETAIL;\nENTRY: K(M), T, N, DUE;\nCAPACITY: 20;\nEND.\n");
  std::vector<std::string> change{"tisqlchg", folder / "schema", "--target", target.address()};
  const std::string query = "SELECT T FROM D WHERE IMAXSOFT13_SEQ_NO = 1";
  EXPECT_TRUE(exits(runProgram(change), 2, {"column T that its old item cannot hold"}));
  EXPECT_EQ(target.text(query), "o’e");
  change.emplace_back("--force");
  EXPECT_TRUE(exits(runProgram(change), 0));
  EXPECT_EQ(target.text(query), "o'e");
}

TEST_P(SqlValues, ANeighbourOfTheSourcesValueIsNotTakenForIt) {
  // A zero-width space, which reads as nothing.
  set("T = 'one\u200B'", 1);
  const std::string root = folder / "db" / "TEST";
  EXPECT_TRUE(exits(runProgram({"otintegrity", "--source", root, "--target", target.address()}), 1, {"does not fit"}));
  EXPECT_TRUE(exits(runProgram({"otsync", root, target.address()}), 2, {"written to since"}));
  EXPECT_TRUE(exits(runProgram({"otsync", root, target.address(), "--overwrite"}), 0));
  EXPECT_EQ(target.text("SELECT T FROM D WHERE IMAXSOFT13_SEQ_NO = 1"), "one");
}

TEST_P(SqlValues, WhatOnlyOneEngineCanStoreComesOutToo) {
  if (GetParam() == Engine::Postgresql) {
    set("N = 'NaN', DUE = 'infinity'", 1);
    set("DUE = '12345-06-07'", 2);
    set("DUE = '0044-03-15 BC'", 3);
    EXPECT_EQ(exported("csv", {"--no-heading"}).out,
              "AA,one,NaN,infinity\nBB,two,0.2,12345-06-07\nAA,six,0.6,0044-03-15 BC\n");
    return;
  }
  set("T = 'much too long', N = 'ten'", 1);
  set("T = CAST(X'41E9' AS TEXT), N = 1234, DUE = X'00FF'", 2);
  set("N = 0.25", 3);
  const Outcome json = exported("jsonl");
  EXPECT_TRUE(exits(json, 0, {"column T: 1 value with a byte that is no character"}));
  EXPECT_TRUE(contains(json.out, {R"("T":"much too long","N":"ten")", "\"T\":\"A\uFFFD\",\"N\":1234.0,\"DUE\":\"00FF\"",
                                  R"("N":0.25)"}));
  const Outcome raw = exported("raw");
  EXPECT_TRUE(exits(raw, 1, {"column N: 1 value with more decimals"}));
  EXPECT_EQ(raw.out, "AAsix 0C990106");
  const Json row = rejectsIn("TEST.02.raw.rejects").at(1)["row"];
  EXPECT_EQ(row["T"]["text_hex"].text(), "41E9");
  EXPECT_EQ(row["DUE"]["hex"].text(), "00FF");
}

}  // namespace
}  // namespace tf::test
