// The SQL forms of the codecs, run in triggers on real engines, against the codecs themselves.
#include "core/dialects/formulas.h"

#include <gmock/gmock.h>

#include "core/base/text.h"
#include "core/formula_rig.h"
#include "core/plan/row_codec.h"
#include "core/random_layouts.h"

namespace tf::test {
namespace {

// Servers differ in how many zeros they put after a second's point.
std::string withoutIdleZeros(std::string text, const Column& column) {
  if (column.type.kind != SqlKind::Timestamp || text.find('.') == std::string::npos) return text;
  text.erase(text.find_last_not_of('0') + 1);
  if (text.ends_with('.')) text.pop_back();
  return text;
}

std::string shownAs(const Cell& cell) {
  if (cell.isNull()) return std::string(kNull);
  if (cell.kind() == Cell::Kind::Binary) return toHex(cell.bytes());
  return cell.borrows() ? std::string(cell.text()) : describe(cell);
}

std::string layoutText(const Table& table) {
  std::string text;
  for (const Column& column : table.columns) {
    const Encoding& encoding = column.stored.encoding;
    const Conversion& rule = encoding.conversion;
    text += fmt::format("\n{} {} at {}: {} {} {} scale {} {} {}{}", column.name, kColumnRoleNames.of(column.role),
                        column.stored.firstNibble, kStorageNames.of(encoding.storage), encoding.nibbles,
                        kStyleNames.of(column.stored.style), rule.scale, rule.dateFormat, rule.charset,
                        rule.clean.empty() ? "" : " cleaned");
  }
  return text;
}

// Inserts the records as a load would, with their kept bytes, and gives what the codecs make of those rows.
std::vector<Computed> loadRecords(FormulaRig& rig, const Table& table, const std::vector<ByteBuffer>& records) {
  std::vector<std::string> rows;
  std::vector<std::string> keptRows;
  std::vector<Computed> expected;
  RowCodec codec(table);
  RowCodec rebuilder(table);
  for (const ByteBuffer& record : records) {
    const std::span<Cell> cells = codec.decode(record);
    cells.back() = Cell::ofInteger(std::ssize(rows) + 1);
    std::vector<std::string> literals;
    for (const Cell& cell : cells) literals.push_back(rig.literal(cell));
    rows.push_back(join(literals, ", "));
    for (const UnusualValue& value : codec.unusual()) {
      if (!value.mustBeKept) continue;
      keptRows.push_back(fmt::format("'T', {}, '{}', 'any', 0, {}", rows.size(), table.columns[value.column].name,
                                     rig.literal(Cell::ofBinary(value.stored))));
    }
    ByteBuffer rebuilt(record.size());
    rebuilder.rebuild(cells, {}, rebuilt);
    Computed& row = expected.emplace_back(Computed{toHex(rebuilt), toHex(record), {}});
    // A value that cannot be written back gives no bytes in particular.
    if (std::ranges::count(rebuilder.misfits(), Fit::Impossible, &Misfit::fit) > 0) row.withoutKept.clear();
    const std::span<Cell> again = rebuilder.decode(rebuilt);
    for (const ColumnIndex i : table.columnsWith(ColumnRole::Derived)) row.derived.push_back(shownAs(again[i]));
  }
  rig.insert(rows, keptRows);
  return expected;
}

void expectSameDerived(const Table& table, const TextRow& found, const TextRow& expected) {
  const std::vector<ColumnIndex> derived = table.columnsWith(ColumnRole::Derived);
  for (std::size_t i = 0; i < derived.size(); ++i) {
    const Column& column = table.columns[derived[i]];
    EXPECT_EQ(withoutIdleZeros(found.at(i), column), withoutIdleZeros(expected.at(i), column)) << column.name;
  }
}

void expectAgreement(FormulaRig& rig, unsigned firstSeed, unsigned tables) {
  for (unsigned seed = firstSeed; seed < firstSeed + tables && !testing::Test::HasFailure(); ++seed) {
    Dice dice(seed);
    const Table table = randomLayout(dice, rig.limits());
    SCOPED_TRACE(fmt::format("seed {}{}", seed, layoutText(table)));
    std::vector<ByteBuffer> records(30);
    std::ranges::generate(records, [&] { return randomRecord(dice, table); });
    std::vector<Computed> expected;
    ASSERT_NO_THROW(rig.create(table));
    ASSERT_NO_THROW(expected = loadRecords(rig, table, records));
    const std::vector<Computed> found = rig.results();
    ASSERT_EQ(found.size(), expected.size());
    if (seed % 4 == 1 && rig.engine() != Engine::Mariadb) {
      TextRow stored;
      for (const ByteBuffer& record : records) stored.push_back(toHex(record));
      EXPECT_EQ(rig.selectedHex(), stored);
    }
    for (std::size_t i = 0; i < found.size() && !testing::Test::HasFailure(); ++i) {
      SCOPED_TRACE("record " + expected[i].withKept);
      EXPECT_EQ(found[i].withKept, expected[i].withKept);
      if (expected[i].withoutKept.empty()) continue;
      EXPECT_EQ(found[i].withoutKept, expected[i].withoutKept);
      expectSameDerived(table, found[i].derived, expected[i].derived);
    }
  }
}

class FormulasOn : public testing::TestWithParam<Engine> {};
INSTANTIATE_TEST_SUITE_P(Engines, FormulasOn, testing::Values(Engine::Sqlite, Engine::Postgresql, Engine::Mariadb),
                         testing::PrintToStringParamName());

TEST_P(FormulasOn, RandomRecordsGiveWhatTheCodecsGive) {
  FormulaRig rig(GetParam());
  expectAgreement(rig, 1, GetParam() == Engine::Mariadb ? 6 : 25);
}

TEST(Formulas, ADatabaseThatCountsBytesGivesTheSame) {
  FormulaRig rig(Engine::Postgresql, "SQL_ASCII");
  expectAgreement(rig, 1001, 10);
}

// Values that the column's type takes, and that its bytes mostly cannot hold.
std::vector<std::string> oddValuesFor(Engine engine, const SqlType& type) {
  if (engine == Engine::Sqlite) {
    return {"-9223372036854775808",
            "9223372036854775807",
            "9e999",
            "-1e300",
            "1e-320",
            "-0.5",
            "''",
            "'-'",
            "'.'",
            "'1e5'",
            "'--1.2.3'",
            "'n/a'",
            "'9999-99-99 99:99:99.-9'",
            "'0000-00-00'",
            "'-001--1--1'",
            "'😀’'",
            "X''",
            "X'FF00C3'",
            "CAST(X'4100F0' AS TEXT)",
            "replace(hex(zeroblob(40)), '0', '9')"};
  }
  const bool isPostgresql = engine == Engine::Postgresql;
  const std::string nines =
      fmt::format("0{}.{}", std::string(type.length - type.scale, '9'), std::string(type.scale, '9'));
  switch (type.kind) {
    case SqlKind::SmallInt: return {"-32768", "32767"};
    case SqlKind::Integer: return {"-2147483648", "2147483647"};
    case SqlKind::BigInt: return {"-9223372036854775808", "9223372036854775807"};
    case SqlKind::DecimalText:
    case SqlKind::Decimal: return {nines, "-" + nines, isPostgresql ? "'NaN'" : "0"};
    case SqlKind::Single:
    case SqlKind::Double:
      if (!isPostgresql) return {"-1.7976931348623157e308", "5e-324", "0"};
      return {"'NaN'", "'-Infinity'", type.kind == SqlKind::Single ? "'1e-45'" : "'5e-324'"};
    case SqlKind::Text: return {"''", "'😀'", "' '", "'-'"};
    case SqlKind::Binary: return {"''", isPostgresql ? "repeat('z', 40)::bytea" : "X'FF'"};
    case SqlKind::Date:
    case SqlKind::Timestamp: break;
  }
  if (!isPostgresql) return {"'0000-00-00'", "'2000-00-00'", "'0001-01-01'", "'9999-12-31'"};
  return {"'infinity'",   "'-infinity'",     "'0001-01-01'",
          "'9999-12-31'", "'0044-03-15 BC'", type.kind == SqlKind::Date ? "'5874897-12-31'" : "'294276-12-31'"};
}

TEST_P(FormulasOn, NoValueRaisesAnErrorOrChangesTheLength) {
  FormulaRig rig(GetParam());
  const unsigned tables = GetParam() == Engine::Mariadb ? 4 : 15;
  for (unsigned seed = 2001; seed < 2001 + tables; ++seed) {
    Dice dice(seed);
    const Table table = randomLayout(dice, rig.limits());
    SCOPED_TRACE(fmt::format("seed {}{}", seed, layoutText(table)));
    std::vector<std::string> rows;
    for (std::size_t row = 0; row < (GetParam() == Engine::Sqlite ? 20U : 12U); ++row) {
      std::vector<std::string> values;
      for (const Column& column : table.columns) {
        const std::vector<std::string> odd = oddValuesFor(GetParam(), column.type);
        const bool isNull = column.role == ColumnRole::Derived || (column.nullable && dice.oneIn(8));
        values.push_back(isNull ? "NULL" : odd[(row + values.size()) % odd.size()]);
      }
      values.back() = std::to_string(row + 1);
      rows.push_back(join(values, ", "));
    }
    rig.create(table);
    ASSERT_NO_THROW(rig.insert(rows));
    ASSERT_EQ(rig.results().size(), rows.size());
    for (const Computed& row : rig.results())
      ASSERT_THAT(row.withKept, testing::MatchesRegex(fmt::format("[0-9A-F]{{{}}}", 2 * table.recordBytes)));
  }
}

// One field, and derived columns that begin where it does.
Table tableOfOne(const FormulaRig& rig, const Encoding& stored, const std::vector<Encoding>& derived = {}) {
  Table table{.name = "T", .kind = TableKind::Child, .recordBytes = stored.bytes()};
  table.columns.push_back(
      {"K", sqlTypeFor(stored, rig.limits()), ColumnRole::Data, stored.conversion.isDate(), {FieldId{1}, 0, stored}});
  for (const Encoding& encoding : derived) {
    table.columns.push_back({fmt::format("D{}", table.columns.size()),
                             sqlTypeFor(encoding, rig.limits()),
                             ColumnRole::Derived,
                             true,
                             {FieldId{1}, 0, encoding}});
  }
  table.columns.push_back({"SEQ", {SqlKind::BigInt, 20}, ColumnRole::Sequence});
  return table;
}

// For each value, its hex and then its derived values, between bars.
std::string resultsFor(FormulaRig& rig, const Encoding& stored, const std::vector<std::string>& values,
                       const std::vector<Encoding>& derived = {}) {
  rig.create(tableOfOne(rig, stored, derived));
  std::vector<std::string> rows;
  for (const std::string& value : values) {
    std::string& row = rows.emplace_back(value);
    for (std::size_t i = 0; i < derived.size(); ++i) row += ", NULL";
    row += fmt::format(", {}", rows.size());
  }
  rig.insert(rows);
  std::vector<std::string> results;
  for (Computed& row : rig.results()) {
    row.derived.insert(row.derived.begin(), row.withKept);
    results.push_back(join(row.derived, "|"));
  }
  return join(results, " ");
}

TEST_P(FormulasOn, ValuesThatNoLoadGivesGoToTheirNeighbours) {
  FormulaRig rig(GetParam());
  EXPECT_EQ(resultsFor(rig, {Storage::Text, 8}, {"'é’a'", "'😀z  '", "'Łő–€'"}), "C5276120 3F7A2020 4C6F2D3F");
  EXPECT_EQ(resultsFor(rig, {Storage::Binary, 6}, {rig.literal(Cell::ofBinary(fromHex("AB")))}), "AB0000");
  EXPECT_EQ(
      resultsFor(rig, {Storage::Packed, 6, true, {.scale = 2}}, {"'12.5'", "'+3'", "'-.5'", "'9.995'", "'-0.004'"}),
      "01250C 00300C 00050D 01000C 00000C");
  // A third is 1.0101... in binary, times 2 to the -2. The last two lie halfway between neighbours.
  EXPECT_EQ(resultsFor(rig, {Storage::HpReal, 8}, {"-1 / 3e0", "1e-80", "8388609", "8388611"}),
            "BF955555 00000000 45C00000 45C00002");
  EXPECT_EQ(resultsFor(rig, {Storage::IeeeReal, 8}, {"1 / 3e0", "1e-44"}), "3EAAAAAB 00000007");
  EXPECT_EQ(resultsFor(rig, {Storage::Signed, 8, true, {.dateFormat = "SECONDS-SINCE-1970"}},
                       {"'1970-01-02T00:00:01.75'", "'1970-01-02'", "'1969-12-31 23:59:58.5'"}),
            "00015181 00015180 FFFFFFFE");
}

TEST_P(FormulasOn, OnlyARealDayIsADerivedDate) {
  FormulaRig rig(GetParam());
  EXPECT_EQ(resultsFor(rig, {Storage::Signed, 8}, {"229", "10229", "500101", "491231", "0", "999999", "-1"},
                       {{Storage::Signed, 8, true, {.dateFormat = "YYMMDD"}}}),
            "000000E5|2000-02-29 000027F5|<null> 0007A185|1950-01-01 00077EDF|2049-12-31 00000000|<null> "
            "000F423F|<null> FFFFFFFF|<null>");
}

TEST_P(FormulasOn, TheLongestCompoundItemStillFitsAStatement) {
  constexpr std::size_t kMostSubItems = 255;
  FormulaRig rig(GetParam());
  const Encoding each{Storage::Packed, 3, true, {.scale = 1}};
  Table table{.name = "T", .kind = TableKind::Child, .recordBytes = 383};
  std::string row;
  std::string expected;
  for (std::size_t i = 0; i < kMostSubItems; ++i) {
    table.columns.push_back(
        {fmt::format("C{}", i), sqlTypeFor(each, rig.limits()), ColumnRole::Data, false, {FieldId{1}, 3 * i, each}});
    row += fmt::format("'-{}.5', ", i % 10);
    expected += fmt::format("{}5D", i % 10);
  }
  table.columns.push_back({"SEQ", {SqlKind::BigInt, 20}, ColumnRole::Sequence});
  rig.create(table);
  rig.insert({row + "1"});
  EXPECT_EQ(rig.results().at(0).withKept, expected);
}

TEST(Formulas, APostgresqlDatabaseInANarrowEncodingGivesTheSameBytes) {
  const Encoding roman8{Storage::Text, 4};
  const Encoding cyrillic{Storage::Text, 4, true, {.charset = "KOI8-R"}};
  for (const char* encoding : {"LATIN1", "WIN1252", "EUC_JP"}) {
    FormulaRig rig(Engine::Postgresql, encoding);
    // Roman-8's C5 is a Cyrillic letter in KOI8-R, which the server is not asked to hold.
    EXPECT_EQ(resultsFor(rig, roman8, {"'ab'", "'éb'"}, {{Storage::Text, 2}, cyrillic}), "6162|a|ab C562|é|<null>")
        << encoding;
  }
}

TEST(Formulas, ADerivedColumnDependsOnItsKeyAndOnWhatItsConditionTests) {
  Dice dice(1);
  const Table table = randomLayout(dice, sqliteDialect().limits());
  const std::vector<ColumnIndex> derived = table.columnsWith(ColumnRole::Derived);
  EXPECT_THAT(sourcesOf(table, derived.front()), testing::ElementsAre(1));
  EXPECT_THAT(sourcesOf(table, derived.back()), testing::ElementsAre(0, 1));
}

}  // namespace
}  // namespace tf::test
