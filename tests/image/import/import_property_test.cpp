// What otexport writes of a random database, tibuild's library reads back.
#include <set>

#include "core/plan/column_codec.h"
#include "image/import/build_database.h"
#include "import_support.h"
#include "support/models/random_database.h"

namespace tf::test {
namespace {

// For raw the bytes, and otherwise each sub-item's value. An Eloquence file has 0 where there is no number.
std::string carriedBy(ImportFormat format, const Model& model, const Set& set, const std::string& entry) {
  if (format == ImportFormat::Raw) return toHex(asBytes(entry));
  std::string values;
  std::size_t nibble = 0;
  for (const ItemNumber number : set.fields) {
    const Item& item = model.item(number);
    for (std::size_t i = 0; i < item.count; ++i, nibble += item.subItemNibbles()) {
      ColumnCodec codec({{}, nibble, item.encoding()});
      const Cell cell = codec.valueIn(asBytes(entry));
      if (cell.isNull()) values += format == ImportFormat::Exp ? "0" : "NULL";
      if (cell.kind() == Cell::Kind::Integer) values += std::to_string(cell.integer());
      if (cell.kind() == Cell::Kind::Real) values += fmt::format("{}", cell.real());
      values += fmt::format("{}|", cell.text());
    }
  }
  return values;
}

void expectSameSet(const RandomDatabase& original, const BuildReport& report, SetNumber number, ImportFormat format) {
  const Set& set = original.model.set(number);
  const RandomDatabase::StoredSet& stored = original.sets[indexOf(number)];
  std::vector<std::string> expected;
  std::vector<std::string> found;
  for (const auto& [key, entry] : stored.masterEntries)
    expected.push_back(carriedBy(format, original.model, set, entry));
  for (const auto& [record, entry] : stored.detailEntries)
    expected.push_back(carriedBy(format, original.model, set, entry));
  for (const std::string& entry : storedEntries(report.root, set.name))
    found.push_back(carriedBy(format, original.model, set, entry));
  const BuiltSet& built = report.sets[indexOf(number)];
  if (set.isMaster() && format == ImportFormat::Exp && built.rejected > 0) {
    // Keys that differ only in their sign's style are one number there, and all but the first are rejected.
    EXPECT_EQ(found.size() + built.rejected, expected.size());
    EXPECT_TRUE(lacks(readFile(built.rejectFile), {"\" is ", "\" has ", "\" does "}));
    for (const std::string& values : found)
      EXPECT_NE(std::find(expected.begin(), expected.end(), values), expected.end());
    return;
  }
  if (set.isMaster()) {
    std::sort(expected.begin(), expected.end());
    std::sort(found.begin(), found.end());
  }
  ASSERT_EQ(built.rejected, 0U) << set.name << readFile(built.rejectFile);
  EXPECT_EQ(found, expected) << set.name << ", " << built.form;
}

void expectRoundTrips(ImportFormat format, const std::vector<std::string>& exportOptions, unsigned firstSeed) {
  const std::string extension(kImportFormatNames.of(format));
  for (unsigned seed = firstSeed; seed < firstSeed + 12; ++seed) {
    SCOPED_TRACE(fmt::format("seed {}", seed));
    const TempFolder folder;
    const RandomDatabase original(folder / "original", seed);
    for (const SetNumber set : original.model.setNumbers()) {
      std::vector<std::string> command{
          "otexport", original.root, "--set", std::to_string(raw(set)),
          "--format", extension,     "-o",    folder / "data" / fmt::format("{}.{}", set, extension)};
      command.insert(command.end(), exportOptions.begin(), exportOptions.end());
      ASSERT_TRUE(exits(runProgram(command), 0));
    }
    Findings findings;
    Progress progress;
    const BuildReport report =
        buildDatabase(original.model, folder / "data", folder / "built", {}, {findings, progress, Jobs{1}});
    for (const SetNumber set : original.model.setNumbers()) expectSameSet(original, report, set, format);
  }
}

TEST(ExportThenImport, RawGivesTheSameBytes) { expectRoundTrips(ImportFormat::Raw, {}, 1); }

TEST(ExportThenImport, ExpGivesTheSameValues) { expectRoundTrips(ImportFormat::Exp, {}, 1); }

TEST(ExportThenImport, CsvGivesTheSameValues) { expectRoundTrips(ImportFormat::Csv, {}, 1); }

TEST(ExportThenImport, CsvInStexportsStyleGivesTheSameValues) {
  expectRoundTrips(
      ImportFormat::Csv,
      {"--no-heading", "--delimiter=;", "--quote=text", "--sign=trailing", "--leading-zeros", "--line-end=crlf"}, 13);
}

}  // namespace
}  // namespace tf::test
