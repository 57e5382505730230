#include "image/emulator/store/sql_writer/upkeeper.h"

#include "core/base/text.h"
#include "core/dialects/upkeep_function.h"

namespace tf {

const Upkeeper::Known& Upkeeper::known(const UpkeepTask& task) {
  const std::tuple key(task.step, task.table, task.column);
  if (const auto found = known_.find(key); found != known_.end()) return found->second;
  std::vector<Renumbered> statements;
  const Schema schema{base_.catalog.plan, base_.catalog.schema};
  Statements texts = upkeepStatements(base_.target->dialect(), schema, task);
  if (base_.needsUpkeepFunction && !texts.empty()) texts = {upkeepCall(schema.name)};
  for (const std::string& sql : texts) {
    Renumbered& statement = statements.emplace_back(Renumbered{sql});
    // The function also takes the task's name.
    for (std::size_t argument = 0; argument <= kUpkeepArguments; ++argument) {
      const std::string mark = fmt::format("${}", argument + 1);
      if (sql.find(mark) == std::string::npos) continue;
      statement.arguments.push_back(argument);
      statement.sql = replaceAll(statement.sql, mark, fmt::format("${}", statement.arguments.size()));
    }
  }
  // Stored only when whole, since the open outlives a call that runs out of memory.
  return known_.emplace(key, Known{task.name(), std::move(statements)}).first->second;
}

std::vector<Upkeeper::Bound> Upkeeper::bind(const UpkeepTask& task, const UpkeepArguments& arguments) {
  const auto& [name, statements] = known(task);
  const std::array cells{Cell::ofInteger(raw(arguments.record)),
                         Cell::ofInteger(arguments.first),
                         Cell::ofInteger(arguments.last),
                         arguments.value,
                         Cell::ofText(arguments.column),
                         Cell::ofBinary(arguments.bytes),
                         Cell::ofText(name)};
  std::vector<Bound> bound;
  for (const Renumbered& statement : statements) {
    std::vector<Cell>& parameters = bound.emplace_back(Bound{&statement.sql}).parameters;
    for (const std::size_t argument : statement.arguments) parameters.push_back(cells.at(argument));
  }
  return bound;
}

std::string Upkeeper::run(const UpkeepTask& task, const UpkeepArguments& arguments) {
  std::vector<std::string> texts;
  for (const auto& [sql, parameters] : bind(task, arguments)) texts = base_.connection->texts(*sql, parameters);
  return texts.empty() ? "" : texts[0];
}

}  // namespace tf
