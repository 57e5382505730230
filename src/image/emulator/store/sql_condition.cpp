#include "image/emulator/store/sql_condition.h"

#include "core/search/table_search.h"

namespace tf {

search::Scope scopeOfSet(const Model& model, const Table& table, const std::vector<bool>& readable) {
  const Set& set = model.set(SetNumber{raw(table.id)});
  search::Scope scope{table, set.name, {}};
  for (std::size_t i = 0; i < set.fields.size(); ++i)
    scope.fields.push_back({model.item(set.fields[i]).name, readable.at(i)});
  return scope;
}

std::vector<RecordNumber> recordsMatching(SqlBase& base, SetNumber set, std::string_view argument,
                                          const std::vector<bool>& readable) try {
  if (argument.size() > kMaxConditionBytes)
    throw search::BadCondition(kMaxConditionBytes + 1, fmt::format("the limit is {} characters", kMaxConditionBytes));
  const Model& model = base.catalog.model;
  const Table* table = base.catalog.plan.find(TableId{raw(set)});
  if (table == nullptr) throw search::BadCondition(1, fmt::format("{} was not migrated", model.set(set).name));
  search::Scope scope = scopeOfSet(model, *table, readable);
  for (std::size_t i = 0; i < scope.fields.size(); ++i)
    scope.fields[i].readable &= base.readable.at(indexOf(set)).at(i);
  return search::findRows(*base.connection, base.qualified(*table), *table, search::parseWhereClause(argument, scope));
} catch (const search::BadCondition& bad) {
  throw Refusal(ConditionWord::BadIndexArgument, bad.what());
}

}  // namespace tf
