#include "image/emulator/store/sql_condition.h"

#include <algorithm>

#include "image/emulator/store/sql_condition_filter.h"

namespace tf {
namespace where {
namespace {

// By column. Only those that the search names are filled.
using Operands = std::vector<Operand>;

bool relates(const Operand& left, Relation relation, const Operand& right) {
  switch (relation) {
    case Relation::Equal: return left == right;
    case Relation::Unequal: return left != right;
    case Relation::Less: return left < right;
    case Relation::AtLeast: return left >= right;
    case Relation::Greater: return left > right;
    case Relation::AtMost: return left <= right;
  }
  return false;
}

bool isNullOperand(const Operand& value) { return std::holds_alternative<std::monostate>(value); }

bool passes(const Test& test, const Operands& row) {
  const auto partPasses = [&row](const Test& part) { return passes(part, row); };
  if (test.kind == Test::Kind::All) return std::ranges::all_of(test.parts, partPasses);
  if (test.kind == Test::Kind::Any) return std::ranges::any_of(test.parts, partPasses);
  const Operand& value = row[test.column];
  if (test.kind == Test::Kind::IsNull) return isNullOperand(value) != test.negated;
  if (isNullOperand(value)) return false;
  if (test.kind == Test::Kind::Like) return test.pattern.matches(std::get<std::string>(value)) != test.negated;
  return relates(value, test.relation, test.value);
}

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
    const bool isLower = isNullOperand(theirs) || (!isNullOperand(ours) && ours < theirs);
    return isLower != order[index].descending;
  }
  return left.record < right.record;
}

std::vector<Match> findMatches(SqlBase& base, const Table& table, const Search& search) {
  std::vector<ColumnIndex> columns{table.sequenceColumn()};
  for (const ColumnIndex column : search.columns) {
    if (std::ranges::find(columns, column) == columns.end()) columns.push_back(column);
  }
  const Filter filter = filterFor(search.test, table);
  std::vector<Cell> parameters;
  std::ranges::transform(filter.parameters, std::back_inserter(parameters), &Value::cell);
  const std::string sql = fmt::format("SELECT {} FROM {}{}{}", columnList(table, columns), base.qualified(table),
                                      filter.sql.empty() ? "" : " WHERE ", filter.sql);
  std::vector<Match> matches;
  Operands operands(table.columns.size());
  for (const auto rows = base.connection->query(sql, parameters); rows->next();) {
    const Row row = rows->row();
    for (std::size_t index = 0; index < columns.size(); ++index) {
      operands[columns[index]] = operandOf(table.columns[columns[index]], row[index]);
    }
    if (!passes(search.test, operands)) continue;
    Match& match = matches.emplace_back(Match{static_cast<RecordNumber>(row[0].integer()), {}});
    for (const SortKey& key : search.order) match.sortValues.push_back(operands[key.column]);
  }
  return matches;
}

}  // namespace
}  // namespace where

std::vector<RecordNumber> recordsMatching(SqlBase& base, SetNumber set, std::string_view argument,
                                          const std::vector<bool>& readable) {
  if (argument.size() > kMaxConditionBytes) {
    throw where::badCondition(kMaxConditionBytes + 1, fmt::format("the limit is {} characters", kMaxConditionBytes));
  }
  const Model& model = base.catalog.model;
  const Table* table = base.catalog.plan.find(TableId{raw(set)});
  if (table == nullptr) throw where::badCondition(1, fmt::format("{} was not migrated", model.set(set).name));
  where::Scope scope{model, model.set(set), *table, base.readable.at(indexOf(set))};
  for (std::size_t field = 0; field < scope.readable.size(); ++field) {
    if (!readable.at(field)) scope.readable[field] = false;
  }
  const where::Search search = where::parseSearch(argument, scope);
  std::vector<where::Match> matches = where::findMatches(base, *table, search);
  std::ranges::sort(matches,
                    [&](const auto& left, const auto& right) { return comesFirst(left, right, search.order); });
  std::vector<RecordNumber> records;
  std::ranges::transform(matches, std::back_inserter(records), &where::Match::record);
  return records;
}

}  // namespace tf
