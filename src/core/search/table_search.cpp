#include "core/search/table_search.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/base/text.h"

namespace tf::search {
namespace {

// These keep the statement well within what SQLite's parser takes.
constexpr std::size_t kMaxFilterTerms = 256;
constexpr int kMaxFilterDepth = 8;

// Writes SQL that passes every row that the test does, and perhaps others. Values go in as parameters, never as text.
// Each function returns the empty string for "every row".
class FilterWriter {
 public:
  FilterWriter(const Table& table, std::vector<Value>& parameters) : table_(table), parameters_(parameters) {}

  std::string write(const Test& test, int depth) {
    if (test.kind == Test::Kind::All || test.kind == Test::Kind::Any) return group(test, depth);
    if (++terms_ > kMaxFilterTerms) return "";
    const Column& column = table_.columns[test.column];
    if (test.kind == Test::Kind::Compare) return comparison(column, test);
    if (test.kind == Test::Kind::Like) return test.negated ? "" : beginning(column, test.pattern.prefix());
    return fmt::format("{} IS {}NULL", column.name, test.negated ? "NOT " : "");
  }

 private:
  std::string group(const Test& test, int depth) {
    if (test.parts.size() == 1) return write(test.parts[0], depth);
    if (depth == kMaxFilterDepth) return "";
    const std::size_t boundBefore = parameters_.size();
    std::vector<std::string> parts;
    for (const Test& part : test.parts) {
      std::string sql = write(part, depth + 1);
      if (!sql.empty()) {
        parts.push_back(std::move(sql));
      } else if (test.kind == Test::Kind::Any) {
        parameters_.resize(boundBefore);
        return "";
      }
    }
    return parts.empty() ? "" : "(" + join(parts, test.kind == Test::Kind::Any ? " OR " : " AND ") + ")";
  }

  std::string comparison(const Column& column, const Test& test) {
    const std::string value = boundValue(column.type.kind, test.value);
    return value.empty() ? ""
                         : fmt::format("{} {} {}", column.name, kRelationSymbols.words.at(raw(test.relation)), value);
  }

  std::string boundValue(SqlKind kind, const Operand& value) {
    switch (kind) {
      case SqlKind::Text: return bind(Cell::ofText(std::get<std::string>(value)));
      case SqlKind::Binary: return bind(Cell::ofBinary(asBytes(std::get<std::string>(value))));
      case SqlKind::Decimal: return "CAST(" + bind(Cell::ofText(std::get<ExactNumber>(value).text())) + " AS NUMERIC)";
      case SqlKind::SmallInt:
      case SqlKind::Integer:
      case SqlKind::BigInt: {
        const std::optional<std::int64_t> integer = std::get<ExactNumber>(value).integer();
        return integer ? "CAST(" + bind(Cell::ofInteger(*integer)) + " AS BIGINT)" : "";
      }
      default: return "";
    }
  }

  // A range, since LIKE ignores letter case in SQLite.
  std::string beginning(const Column& column, std::string prefix) {
    if (prefix.empty()) return "";
    std::string from = fmt::format("{} >= {}", column.name, bind(Cell::ofText(prefix)));
    while (!prefix.empty() && static_cast<unsigned char>(prefix.back()) >= '~') prefix.pop_back();
    if (prefix.empty()) return from;
    ++prefix.back();
    return fmt::format("({} AND {} < {})", from, column.name, bind(Cell::ofText(prefix)));
  }

  std::string bind(const Cell& cell) {
    parameters_.emplace_back(cell);
    return fmt::format("${}", parameters_.size());
  }

  const Table& table_;
  std::vector<Value>& parameters_;
  std::size_t terms_ = 0;
};

struct Match {
  RecordNumber record;
  std::vector<Operand> sortValues;
};

// NULL counts as the highest value, as in Oracle.
bool comesFirst(const Match& left, const Match& right, const std::vector<SortKey>& order) {
  for (std::size_t index = 0; index < order.size(); ++index) {
    const Operand& ours = left.sortValues[index];
    const Operand& theirs = right.sortValues[index];
    if (ours == theirs) continue;
    const bool isLower = isNull(theirs) || (!isNull(ours) && ours < theirs);
    return isLower != order[index].descending;
  }
  return left.record < right.record;
}

}  // namespace

std::vector<RecordNumber> findRows(Connection& connection, const std::string& qualifiedName, const Table& table,
                                   const Search& search) {
  std::vector<ColumnIndex> columns{table.sequenceColumn()};
  for (const ColumnIndex column : search.columns) {
    if (std::ranges::find(columns, column) == columns.end()) columns.push_back(column);
  }
  std::vector<Value> values;
  const std::string filter = FilterWriter(table, values).write(search.test, 0);
  std::vector<Cell> parameters;
  std::ranges::transform(values, std::back_inserter(parameters), &Value::cell);
  const std::string sql = fmt::format("SELECT {} FROM {}{}{}", columnList(table, columns), qualifiedName,
                                      filter.empty() ? "" : " WHERE ", filter);
  std::vector<Match> matches;
  std::vector<Operand> operands(table.columns.size());
  for (const auto rows = connection.query(sql, parameters); rows->next();) {
    const Row row = rows->row();
    for (std::size_t index = 0; index < columns.size(); ++index) {
      operands[columns[index]] = operandOf(table.columns[columns[index]], row[index]);
    }
    if (!passes(search.test, operands)) continue;
    Match& match = matches.emplace_back(Match{static_cast<RecordNumber>(row[0].integer()), {}});
    for (const SortKey& key : search.order) match.sortValues.push_back(operands[key.column]);
  }
  std::ranges::sort(matches,
                    [&](const auto& left, const auto& right) { return comesFirst(left, right, search.order); });
  std::vector<RecordNumber> records;
  std::ranges::transform(matches, std::back_inserter(records), &Match::record);
  return records;
}

}  // namespace tf::search
