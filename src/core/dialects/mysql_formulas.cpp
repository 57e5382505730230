// The functions of MySQL and MariaDB for formulas. In strict mode a warning is an error, so none may draw one.
#include "core/dialects/mysql_formulas.h"

#include "core/base/text.h"
#include "core/dialects/formula.h"
#include "core/dialects/formulas.h"

namespace tf {
namespace {

// MariaDB lets no query in FROM refer to the query around it, so the loop runs over a list of places in the hex. The
// list is made eight at a time, since a server allows only a thousand rounds of recursion.
std::string mysqlLoop(std::string_view condition) {
  return fmt::format(
      "(WITH RECURSIVE eights$(at$) AS (SELECT 1 UNION ALL SELECT at$ + 16 FROM eights$ WHERE at$ + 16 < 2 * {{2}})\n"
      "      SELECT COALESCE(GROUP_CONCAT({{1}} ORDER BY at$ + by$ SEPARATOR ''), '')\n"
      "      FROM eights$, (SELECT 0 AS by$ UNION SELECT 2 UNION SELECT 4 UNION SELECT 6 UNION SELECT 8\n"
      "        UNION SELECT 10 UNION SELECT 12 UNION SELECT 14) ones$\n"
      "      WHERE at$ + by$ < CHAR_LENGTH({{0}}){})",
      condition);
}

// LOG2() may round up to a whole number, so its power of 2 is compared with the value.
std::string mysqlDoubleBits() {
  const std::string estimate = "LEAST(FLOOR(LOG2(GREATEST(ABS({0}), POW(2, -1021)))), 1023)";
  const std::string exponent = fmt::format("({0} - (POW(2, {0}) > ABS({{0}})))", estimate);
  return fmt::format(
      "(CAST({0} + 1022 AS SIGNED) * 4503599627370496 + CAST(ABS({{0}}) / POW(2, {0}) * POW(2, 52) AS SIGNED))",
      exponent);
}

const SqlFunctions& mysqlFunctions() {
  static const std::string kForEachByte = mysqlLoop("");
  static const std::string kForEachCharacter = mysqlLoop(" AND SUBSTR({0}, at$ + by$, 1) NOT IN ('8', '9', 'A', 'B')");
  static const std::string kDoubleBits = mysqlDoubleBits();
  static const SqlFunctions kFunctions{
      .concatenation = {"CONCAT({0})"},
      .betweenConcatenated = ", ",
      .length = {"CHAR_LENGTH({0})"},
      .withoutLeading = {"TRIM(LEADING '{1}' FROM {0})"},
      .withoutTrailing = {"TRIM(TRAILING '{1}' FROM {0})"},
      .character = {"CHAR({0} USING utf8mb4)"},
      // A plain $ would also match ahead of a last line feed.
      .hasShape = {"CONCAT({0}, '#') REGEXP '(?-i)^{1}#$'"},
      .hasOnlyDigits = {"{0} NOT REGEXP '[^0-9]'"},
      .isAscii = {"LENGTH({0}) = CHAR_LENGTH({0})"},
      .quotient = {"({0} DIV {1})"},
      .powerOfTwo = {"CAST(1 << {0} AS SIGNED)"},
      .integer = {"CAST({0} AS SIGNED)"},
      .text = {"CONCAT({0})"},
      .bitsOfMagnitude = {kDoubleBits},
      .timesPowerOfTwo = {"({0} * POW(2, {1} DIV 2) * POW(2, {1} - {1} DIV 2))"},
      .digitsOfDate = {"DATE_FORMAT({0}, '%Y%m%d')"},
      .digitsOfTimestamp = {"DATE_FORMAT({0}, '%Y%m%d%H%i%s%f')"},
      .hexOfInteger = {"RIGHT(LPAD(HEX({0}), 16, '0'), {1})"},
      .integerOfHex = {"CAST(CONV({0}, 16, 10) AS SIGNED)"},
      .binaryOfHex = {"UNHEX({0})"},
      .textOfUtf8 = {"CONVERT(UNHEX({0}) USING utf8mb4) COLLATE utf8mb4_bin"},
      .forEachByte = {kForEachByte},
      .forEachCharacter = {kForEachCharacter},
      .eachByte = {"SUBSTR({0}, at$ + by$, 2)"},
      .eachCharacter = {"SUBSTR({0}, at$ + by$, CASE SUBSTR({0}, at$ + by$, 1) WHEN 'C' THEN 4 WHEN 'D' THEN 4 "
                        "WHEN 'E' THEN 6 WHEN 'F' THEN 8 ELSE 2 END)"},
  };
  return kFunctions;
}

std::string mysqlDeriving(const Table& table, ColumnIndex derived, const std::string& condition) {
  return fmt::format("  IF {} THEN\n    SET NEW.{} = {};\n  END IF;\n", condition, table.columns[derived].name,
                     mysqlFormulas().derivedValue(table, derived, "NEW"));
}

}  // namespace

const Formulas& mysqlFormulas() {
  static const Formulas kFormulas(mysqlDialect(), mysqlFunctions());
  return kFormulas;
}

std::string mysqlDerivingOnInsert(const Table& table) {
  std::string lines;
  for (const ColumnIndex derived : table.columnsWith(ColumnRole::Derived))
    lines += mysqlDeriving(table, derived, fmt::format("NEW.{} IS NULL", table.columns[derived].name));
  return lines;
}

std::string mysqlDerivingOnUpdate(const Table& table) {
  const auto isUnchanged = [&](ColumnIndex i) { return fmt::format("NEW.{0} <=> OLD.{0}", table.columns[i].name); };
  std::string lines;
  for (const ColumnIndex derived : table.columnsWith(ColumnRole::Derived)) {
    std::vector<std::string> sources;
    for (const ColumnIndex source : sourcesOf(table, derived)) sources.push_back(isUnchanged(source));
    lines +=
        mysqlDeriving(table, derived, fmt::format("{} AND NOT ({})", isUnchanged(derived), join(sources, " AND ")));
  }
  return lines;
}

}  // namespace tf
