#include "core/transfer/run_record.h"

#include "core/base/version.h"
#include "core/plan/plan_json.h"

namespace tf {
namespace {

// No name of a user's can have a dollar sign.
constexpr std::string_view kRunTable = "OT$RUN";

std::string digestOf(std::string_view text) { return fmt::format("{:016X}", hashBytes(asBytes(text))); }

}  // namespace

RunRecord::RunRecord(Connection& connection, const Dialect& dialect, std::string schema)
    : connection_(connection),
      dialect_(dialect),
      schema_(std::move(schema)),
      table_(dialect.qualified(schema_, kRunTable)) {}

std::optional<RunChoices> RunRecord::choices() const {
  if (!connection_.hasTable(schema_, kRunTable)) return std::nullopt;
  if (const std::string version = valueOf("version"); version != productVersion())
    throw usageError(
        "TurboFerry {} began this migration; finish it with that version, or start afresh without --resume", version);
  return RunChoices{valueOf("replace").empty() ? IfPresent::Refuse : IfPresent::Replace, !valueOf("security").empty(),
                    valueOf("role prefix")};
}

void RunRecord::create(const Schema& schema, const RunChoices& choices) const {
  const SqlType text{SqlKind::Text, 128};
  const Table table{std::string(kRunTable), TableKind::Support, {{"NAME", text}, {"CONTENT", text}}};
  connection_.executeAll(
      {dialect_.createTable(schema, table), dialect_.createIndex(schema, table, {table.name + "_NAME", {0}})});
  settle("version", std::string(productVersion()));
  settle("replace", choices.ifPresent == IfPresent::Replace ? "yes" : "");
  settle("security", choices.security ? "yes" : "");
  settle("role prefix", choices.rolePrefix);
}

void RunRecord::requireSamePlan(const Plan& plan, const std::string& where) const {
  Transaction transaction(connection_, Intent::Write);
  for (const auto& [what, value] : {std::pair("the database's name", plan.database),
                                    {"the source", plan.sourceDigest},
                                    {"the rules file", digestOf(plan.rulesText)},
                                    {"the plan", digestOf(planToJson(plan).dump())}}) {
    if (settle(what, value) != value) throw cannotResume(what, where);
  }
  transaction.commit();
}

bool RunRecord::hasNoted(const Plan& plan) const { return valueOf("the plan") == digestOf(planToJson(plan).dump()); }

bool RunRecord::claimStep(std::string_view step) const {
  if (!valueOf(step).empty()) return false;
  settle(step, "done");
  return true;
}

void RunRecord::drop() const { connection_.execute(dialect_.dropTable(table_)); }

std::string RunRecord::valueOf(std::string_view name) const {
  const std::vector<std::string> values =
      connection_.texts(fmt::format("SELECT CONTENT FROM {} WHERE NAME = $1", table_), textRow(name));
  return values.empty() ? "" : values[0];
}

std::string RunRecord::settle(std::string_view name, const std::string& value) const {
  connection_.execute(fmt::format("INSERT INTO {} VALUES ($1, $2) ON CONFLICT DO NOTHING", table_),
                      textRow(name, value));
  return valueOf(name);
}

Error cannotResume(std::string_view what, const std::string& where) {
  return usageError("{} has changed since {} was begun, so that cannot be resumed; run with --replace to start afresh",
                    what, where);
}

}  // namespace tf
