// Sets at the limits of InnoDB, and names that only some releases reserve.
#include "core/base/text.h"
#include "image/pipeline/script_runner.h"
#include "support/models/model_builder.h"

namespace tf::test {
namespace {

class MysqlTables : public ScriptTest {
 protected:
  // A detail W of the items F1, F2 and so on, with an entry full of each of the bytes.
  [[nodiscard]] FilePath writeWide(unsigned items, const std::string& type, std::string_view fills) const {
    ModelBuilder builder;
    Words fields;
    for (unsigned i = 1; i <= items; ++i) builder.item(fields.emplace_back(fmt::format("F{}", i)), type);
    const Model model = builder.set("W", SetKind::Detail, fields, 5, 1).build();
    Entries entries(1);
    for (const char fill : fills) entries[0].emplace_back(model.entryBytes(model.sets[0]), fill);
    return writeDatabase(folder / fmt::format("{}-{}-{}", items, type, fills.size()), model, entries);
  }

  [[nodiscard]] std::string lengthsOf(const std::string& column) const {
    return target.text(fmt::format("SELECT CHAR_LENGTH({0}), LENGTH({0}) FROM W ORDER BY IMAXSOFT13_SEQ_NO", column));
  }
};
SCRIPTS_ON(MysqlTables, Engine::Mariadb);

// Roman-8's C5 is a letter of two bytes in UTF-8, and its FC a square of three.
constexpr std::string_view kOneTwoAndThreeBytes = "a\xC5\xFC";

TEST_P(MysqlTables, WideSetsKeepEveryColumnAndLoadTheirLongestRows) {
  struct Shape {
    unsigned items;
    std::string type;
    std::string lastColumn;
    unsigned length;
  };
  for (const Shape& shape : {Shape{70, "X30", "F70", 30},
                             {1, "34X60", "F1_034", 60},
                             {1, "200X10", "F1_200", 10},
                             {255, "X10", "F255", 10},
                             {197, "X20", "F197", 20}}) {
    generate(writeWide(shape.items, shape.type, kOneTwoAndThreeBytes));
    ASSERT_TRUE(buildAndLoad()) << shape.type;
    EXPECT_EQ(lengthsOf(shape.lastColumn),
              fmt::format("{0}|{0} {0}|{1} {0}|{2}", shape.length, 2 * shape.length, 3 * shape.length));
  }
}

TEST_P(MysqlTables, AWidenedColumnStillRefusesTextThatItsItemCouldNotHold) {
  generate(writeWide(70, "X30", "a"));
  ASSERT_TRUE(buildAndLoad());
  EXPECT_EQ(target.errorOf("UPDATE W SET F1 = REPEAT('b', 30)"), "");
  EXPECT_NE(target.errorOf("UPDATE W SET F1 = REPEAT('b', 31)"), "");
}

TEST_P(MysqlTables, ACompoundItemIsFoldedWhereNoDeclarationWouldFit) {
  generate(writeWide(1, "250X16", kOneTwoAndThreeBytes));
  ASSERT_TRUE(buildAndLoad());
  EXPECT_EQ(lengthsOf("F1"), "4000|4000 4000|8000 4000|12000");
}

TEST_P(MysqlTables, ASetThatCannotBeFoldedLoadsUnlessAnEntryIsTooLong) {
  const FilePath plain = writeWide(255, "X12", "a\xC5");
  EXPECT_TRUE(contains(step({"otanalyzer", "--source", plain, "-b", "MYSQL", "--json"}).out, {"long-rows"}));
  generate(plain);
  ASSERT_TRUE(buildAndLoad());
  EXPECT_EQ(lengthsOf("F255"), "12|12 12|24");
  // The header's 18 bytes, 255 values of 36 bytes and a length, and SEQ_NO.
  EXPECT_TRUE(exits(step({"otdrv", "-d", writeWide(255, "X12", kOneTwoAndThreeBytes), "-b", "MYSQL", "-t20"}), 4,
                    {"W: row 3 needs 9461 bytes"}));
}

TEST_P(MysqlTables, ColumnsThatShareTheirBytesMayExceedTheServersOwnRowLimit) {
  const Model model = ModelBuilder()
                          .item("KIND", "X2")
                          .item("BODY", "16X250")
                          .set("W", SetKind::Detail, {"KIND", "BODY"}, 5, 1)
                          .build();
  std::string rules = "[item.BODY]\nsplit = [\n";
  for (const char kind : std::string_view("ABCDE")) {
    rules += fmt::format(R"({{ name = "AS_{0}", start = 1, length = 4000, when = {{ item = "KIND", is = "{0}" }} }},)",
                         kind);
  }
  writeFile(folder / "rules.toml", rules + "]\n");
  generate(writeDatabase(folder.path(), model, {{"A " + std::string(4000, '\xFC')}}), "-t2",
           {"--rules", folder / "rules.toml"});
  ASSERT_TRUE(buildAndLoad());
  EXPECT_EQ(lengthsOf("AS_A"), "4000|12000");
}

TEST_P(MysqlTables, ALongKeyIsIndexedOrRefusedBeforeAnyScriptIsWritten) {
  const auto write = [&](const std::string& type, std::size_t bytes) {
    const Model model = ModelBuilder()
                            .item("K", type)
                            .set("M", SetKind::Automatic, {"K"}, 5, 1)
                            .set("W", SetKind::Detail, {"K>M"}, 5, 1)
                            .build();
    return writeDatabase(folder / type, model, {{}, {std::string(bytes, '\xFC')}});
  };
  generate(write("4X250", 1000));
  ASSERT_TRUE(buildAndLoad());
  EXPECT_EQ(lengthsOf("K"), "1000|3000");
  EXPECT_TRUE(exits(step({"otdrv", "-d", write("5X250", 1250), "-b", "MYSQL", "-t2"}), 4, {"M has a key", "3072"}));
}

TEST_P(MysqlTables, NamesThatNewerServersReserveAreKeptAndQuoted) {
  const Model model = ModelBuilder("LIBRARY")
                          .item("EXTERNAL", "X4")
                          .item("TO-DATE", "X4")
                          .set("SETS", SetKind::Automatic, {"EXTERNAL"})
                          .set("VECTOR", SetKind::Detail, {"EXTERNAL>SETS", "TO-DATE"})
                          .build();
  generate(writeDatabase(folder.path(), model, {{}, {"SETSlast"}}));
  ASSERT_TRUE(buildAndLoad());
  EXPECT_EQ(target.text("SELECT EXTERNAL, TO_DATE FROM VECTOR JOIN SETS USING (EXTERNAL)"), "SETS|last");
  EXPECT_TRUE(contains(readFile(work / "schema.sql"), {"EXISTS `LIBRARY`;", "TABLE `LIBRARY`.`VECTOR` (",
                                                       "`TO_DATE` VARCHAR(4)", "`LIBRARY`.`SETS` (`EXTERNAL`)"}));
  EXPECT_TRUE(contains(readFile(work / "OTSCRIPT/LIBRARY02.CLT"), {"(`EXTERNAL`, `TO_DATE`, "}));
  EXPECT_EQ(target.text("SELECT TABLE_NAME FROM OT.TISET ORDER BY TISET_NO"), "SETS VECTOR");
}

}  // namespace
}  // namespace tf::test
