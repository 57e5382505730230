#include "image/restructure/shop_test.h"

#include "core/base/text.h"
#include "rootfile/schema/schema_text.h"

namespace tf::test {
namespace {

constexpr std::string_view kShopSchema = R"(BEGIN DATA BASE SHOP;
PASSWORDS: 5 CLERK; 6 BOSS;
ITEMS:
  OWNER, X4; CITY, X6; TAG, X2; PET, X4;
  RANK, K1; DUE, P4; NOTE, X4;
SETS:
NAME: OWNERS, MANUAL (5/6);
ENTRY: OWNER(1), CITY;
CAPACITY: 11(3);
NAME: TAGS, AUTOMATIC;
ENTRY: TAG(1);
CAPACITY: 13(3);
NAME: PETS, DETAIL (5/6);
ENTRY: OWNER(OWNERS), TAG(TAGS),
  PET, RANK, DUE;
CAPACITY: 21(3);
NAME: NOTES, DETAIL (/6);
ENTRY: NOTE;
CAPACITY: 9(3);
END.
)";

}  // namespace

std::string shopSchema(const Edits& edits) {
  std::string text(kShopSchema);
  for (const auto& [from, to] : edits) {
    if (text.find(from) == std::string::npos) throw usageError("the schema has no \"{}\"", from);
    text = replaceAll(text, from, to);
  }
  return text;
}

LibotReader::LibotReader(const TestDatabase& target, const FilePath& folder, const std::string& database,
                         const char* password) {
  writeFile(folder / "CONFIG",
            fmt::format("{} {{\nOT_TARGET = {}\nOT_DATA_BYTE_ORDER = BIG\n}}\n", database, target.address()));
  setenv("OT_CONFIG", (folder / "CONFIG").c_str(), 1);
  caller.base = fmt::format("  {};", database);
  caller.buffer.resize(8192);
  if (caller.open(1, password) != 0) throw usageError("{}", caller.explained());
}

LibotReader::~LibotReader() { unsetenv("OT_CONFIG"); }

std::map<int, std::string> LibotReader::records(const std::string& set) {
  std::map<int, std::string> found;
  const std::string name = set + ";";
  caller.call(DBCLOSE, name.c_str(), 3);
  while (caller.get(name.c_str(), 2) == 0) found[caller.status.record] = caller.got();
  EXPECT_EQ(caller.status.condition, OT_END_OF_FILE) << set;
  return found;
}

Texts LibotReader::entries(const std::string& set) {
  Texts found;
  for (const auto& [record, entry] : records(set)) found.push_back(entry);
  return found;
}

std::vector<int> LibotReader::chain(const std::string& set, const std::string& item, const std::string& key) {
  std::vector<int> found;
  const std::string name = set + ";";
  if (caller.find(name.c_str(), (item + ";").c_str(), key) != 0) return {-caller.status.condition};
  while (caller.get(name.c_str(), 5) == 0) found.push_back(caller.status.record);
  return found;
}

void ShopTest::SetUp() {
  target.useSchema("shop");
  root = writeShop("old");
  ASSERT_TRUE(exits(migrate(root), 0));
}

FilePath ShopTest::writeShop(const std::string& copy) const {
  Findings findings;
  DatabaseWriter writer(parseSchemaText(shopSchema(), "the schema", findings), folder / copy, {});
  const auto put = [&](unsigned set, const Texts& entries) {
    for (const std::string& entry : entries) writer.put(static_cast<SetNumber>(set), asBytes(entry));
  };
  const std::string rex = "ANNAdgRex " + unhex("0003012C");
  put(1, {"ANNAOslo  ", "ANNEBergen", "BOB       ", "CLEORome  "});
  put(3, {rex, "ANNEctTom " + unhex("0002007F"), "ANNActKit " + unhex("0001100D"), "BOB dgFido" + unhex("012C2020"),
          "ANNAdgAce " + unhex("0001000C")});
  writer.erase(SetNumber{3}, RecordNumber{1});
  put(3, {rex});
  put(4, {"0012", "ab  ", "    "});
  return writer.finish();
}

FilePath ShopTest::schemaFile(const Edits& edits) const {
  writeFile(folder / "new.schema", shopSchema(edits));
  return folder / "new.schema";
}

Outcome ShopTest::change(const Edits& edits, const Texts& options) const {
  Texts arguments{"tisqlchg", schemaFile(edits), "--target", target.address()};
  arguments.insert(arguments.end(), options.begin(), options.end());
  return runProgram(arguments, folder.path());
}

testing::AssertionResult ShopTest::applies(const Edits& edits, const Texts& options) const {
  const Outcome outcome = change(edits, options);
  if (outcome.status != 0 || outcome.out.find("Applied") == std::string::npos)
    return testing::AssertionFailure() << outcome;
  return isQuiet();
}

testing::AssertionResult ShopTest::refuses(const Edits& edits, Phrases phrases, const Texts& options) const {
  const std::string before = snapshot();
  testing::AssertionResult refused = exits(change(edits, options), 2, phrases);
  if (refused && snapshot() != before) return testing::AssertionFailure() << "the target has changed";
  return refused;
}

testing::AssertionResult ShopTest::isQuiet() const {
  const Outcome checked = runProgram({"otintegrity", "--strict", "--target", target.address()});
  return checked.status == 0 && checked.err.empty() ? testing::AssertionSuccess()
                                                    : testing::AssertionFailure() << checked;
}

std::string ShopTest::snapshot() const {
  if (GetParam() == Engine::Sqlite) return readFile(target.address());
  return target.text(
      "SELECT oid, relname, CASE WHEN relkind = 'r' THEN query_to_xml('TABLE ' || oid::regclass, true, true, '') END "
      "FROM pg_class WHERE relnamespace IN ('shop'::regnamespace, 'ot'::regnamespace) ORDER BY 1");
}

std::unique_ptr<LibotReader> ShopTest::libot(const char* password) const {
  return std::make_unique<LibotReader>(target, folder.path(), "SHOP", password);
}

std::string ShopTest::columnsOf(const std::string& table) const {
  return replaceAll(join(target.query("SELECT * FROM " + table).columns, " "), "IMAXSOFT13_", "");
}

}  // namespace tf::test
