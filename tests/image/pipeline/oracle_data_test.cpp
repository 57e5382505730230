#include <algorithm>

#include "core/dialects/dialect.h"
#include "image/pipeline/oracle_decoder.h"
#include "image/pipeline/oracle_files.h"

namespace tf::test {
namespace {

OracleLoad oracleLoadOf(const OracleFiles& files, const std::string& stem) {
  return decodeOracleLoad(files.folder() / "OTSCRIPT" / (stem + ".CLT"), files.folder() / "OTDATA");
}

// With the expected columns' order, by sequence number, and with Oracle's one blank as the empty string.
QueryResult oracleRowsLike(const QueryResult& found, const TextRow& columns) {
  if (!std::is_permutation(found.columns.begin(), found.columns.end(), columns.begin(), columns.end())) return found;
  QueryResult result{columns};
  for (const TextRow& row : found.rows) {
    TextRow& ordered = result.rows.emplace_back();
    for (const std::string& column : columns) {
      const std::string& value = row.at(static_cast<std::size_t>(
          std::find(found.columns.begin(), found.columns.end(), column) - found.columns.begin()));
      EXPECT_NE(value, "") << column << " would be NULL";
      ordered.push_back(value == " " ? "" : value);
    }
  }
  std::sort(result.rows.begin(), result.rows.end(),
            [](const TextRow& left, const TextRow& right) { return std::stoi(left.back()) < std::stoi(right.back()); });
  return result;
}

void expectOracleFilesHold(const OracleFiles& files, std::string_view fixture, const std::string& root) {
  int number = 0;
  for (const ExpectedSet& set : expectedSets(fixture)) {
    const OracleLoad load = oracleLoadOf(files, fmt::format("{}{:02}", root, ++number));
    EXPECT_EQ(load.table, root + "." + set.table);
    EXPECT_TRUE(sameRows(oracleRowsLike(load.contents, set.contents.columns), set));
  }
  EXPECT_GE(number, 5);
}

// Each row is the table, the sequence number, the column, the reason, a flag and the bytes.
void expectOracleKeeps(const OracleLoad& kept, const ExpectedSet& set, const std::vector<std::string>& places) {
  // Offsets and lengths, from DEPOT.schema.
  const std::map<std::string, std::pair<std::size_t, std::size_t>> items{
      {"DESC_IMS", {0, 24}}, {"UNIT_COST", {34, 6}}, {"VOLUME", {56, 8}}, {"QTY", {24, 6}}};
  const std::vector<TextRow>& rows = set.contents.rows;
  EXPECT_EQ(kept.table, "DEPOT.OT_KEPT");
  std::vector<std::string> columns;
  for (const TextRow& row : kept.contents.rows) {
    const auto entry = std::find_if(rows.begin(), rows.end(), [&](const TextRow& r) { return r.back() == row[1]; });
    const auto [offset, length] = items.at(row[2]);
    const std::size_t start = static_cast<std::size_t>(entry - rows.begin()) * (set.entries.size() / rows.size());
    EXPECT_EQ(row[0], set.table);
    EXPECT_EQ(unhex(row[5]), set.entries.substr(start + offset, length)) << row[2] << " of row " << row[1];
    columns.push_back(row[2]);
  }
  std::sort(columns.begin(), columns.end());
  EXPECT_EQ(columns, places);
}

TEST(OracleData, MusicRecordsHaveTheManualsSizesAndPositions) {
  const OracleFiles files("music", "MUSIC.TIDATA.IMAXSOFT");
  int number = 0;
  for (const std::size_t halfwords : {103U, 86U, 22U, 106U, 64U}) {
    EXPECT_EQ(oracleLoadOf(files, fmt::format("MUSIC{:02}", ++number)).recordBytes, 2 * halfwords);
  }
  std::string control = files.text("OTSCRIPT/MUSIC04.CLT");
  std::erase(control, ' ');
  EXPECT_TRUE(contains(
      control, {"INFILE'MUSIC04.DAT'\"fix212\"\nTRUNCATE\nPRESERVEBLANKS\nINTOTABLEMUSIC_TIDATA_IMAXSOFT.SELECTIONS(",
                "IMAXSOFT13_PATH_01POSITION(0001:0004)INTEGER", "IMAXSOFT13_PATH_02POSITION(0005:0008)INTEGER",
                "IMAXSOFT13_PATH_03POSITION(0009:0012)INTEGER", "ALBUMCODEPOSITION(0013:0016)INTEGER",
                "SELECTIONNAMEPOSITION(0017:0056)CHAR", "COMPOSERNAMEPOSITION(0057:0072)CHAR",
                "TIMINGPOSITION(0073:0088)CHAR", "PERFORMERSPOSITION(0089:0128)CHAR",
                "COMMENT_IMSPOSITION(0129:0208)CHAR", "IMAXSOFT13_SEQ_NOPOSITION(0209:0212)INTEGER"}));
}

TEST(OracleData, MusicDecodesFromItsControlFilesAlone) {
  for (const char* option : {"-x", "-a"}) expectOracleFilesHold({"music", "MUSIC", option}, "music", "MUSIC");
}

TEST(OracleData, DepotAndItsKeptBytesDecodeFromTheirControlFilesAlone) {
  const std::vector<ExpectedSet> sets = expectedSets("depot");
  for (const char* option : {"-x", "-a"}) {
    SCOPED_TRACE(option);
    const OracleFiles files("depot", "DEPOT", option);
    expectOracleFilesHold(files, "depot", "DEPOT");
    expectOracleKeeps(oracleLoadOf(files, "DEPOT01K"), sets[0],
                      {"DESC_IMS", "DESC_IMS", "UNIT_COST", "UNIT_COST", "UNIT_COST", "UNIT_COST", "VOLUME"});
    expectOracleKeeps(oracleLoadOf(files, "DEPOT04K"), sets[3], {"QTY", "QTY", "QTY"});
  }
}

TEST(OracleData, ATextFileHoldsHexForARawColumnButBytesForABlob) {
  Table table{"WIDE", TableKind::Child, {{"FITS", {SqlKind::Binary, 2000}}, {"TOO_LONG", {SqlKind::Binary, 2001}}}};
  for (Column& column : table.columns) column.role = ColumnRole::Data;
  const Dialect& oracle = oracleDialect();
  const Plan plan;
  EXPECT_TRUE(contains(oracle.createTable({plan, "DB"}, table), {"FITS RAW(2000)", "TOO_LONG BLOB"}));
  EXPECT_TRUE(contains(oracle.recordFormat({plan, "DB"}, table, {"WIDE.DAT", true})->controlFile(),
                       {"(0001:4000) CHAR(4000)", "(4001:6001) RAW(2001)"}));
}

}  // namespace
}  // namespace tf::test
