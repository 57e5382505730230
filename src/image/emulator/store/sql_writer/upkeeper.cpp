#include "image/emulator/store/sql_writer/upkeeper.h"

#include "core/base/text.h"
#include "core/dialects/upkeep_function.h"

namespace tf {

const std::vector<Upkeeper::Renumbered>& Upkeeper::statementsOf(const UpkeepTask& task) {
  if (const auto known = statements_.find(task.name()); known != statements_.end()) return known->second;
  std::vector<Renumbered> statements;
  const Schema schema{base_.catalog.plan, base_.catalog.schema};
  for (const std::string& sql : upkeepStatements(base_.target->dialect(), schema, task)) {
    Renumbered& statement = statements.emplace_back(Renumbered{sql});
    for (std::size_t argument = 0; argument < kUpkeepArguments; ++argument) {
      const std::string mark = fmt::format("${}", argument + 1);
      if (sql.find(mark) == std::string::npos) continue;
      statement.arguments.push_back(argument);
      statement.sql = replaceAll(statement.sql, mark, fmt::format("${}", statement.arguments.size()));
    }
  }
  // Stored only when whole, since the open outlives a call that runs out of memory.
  return statements_[task.name()] = std::move(statements);
}

std::string Upkeeper::run(const UpkeepTask& task, const UpkeepArguments& arguments) {
  const std::vector<Renumbered>& statements = statementsOf(task);
  if (statements.empty()) return "";
  const std::string name = task.name();
  const std::array cells{Cell::ofInteger(raw(arguments.record)),
                         Cell::ofInteger(arguments.first),
                         Cell::ofInteger(arguments.last),
                         arguments.value,
                         Cell::ofText(arguments.column),
                         Cell::ofBinary(arguments.bytes),
                         Cell::ofText(name)};
  if (base_.needsUpkeepFunction) return base_.connection->texts(upkeepCall(base_.catalog.schema), cells).at(0);
  std::vector<std::string> texts;
  for (const Renumbered& statement : statements) {
    std::vector<Cell> parameters;
    for (const std::size_t argument : statement.arguments) parameters.push_back(cells.at(argument));
    texts = base_.connection->texts(statement.sql, parameters);
  }
  return texts.empty() ? "" : texts[0];
}

}  // namespace tf
