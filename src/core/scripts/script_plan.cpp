#include "core/scripts/script_plan.h"

#include "core/base/database_name.h"
#include "core/base/text.h"
#include "core/base/text_file.h"
#include "core/plan/plan_json.h"

namespace tf {
namespace {

// A file has the version of its plan's catalog format, so that an older program refuses what it would misread.
constexpr int kFormatVersion = raw(CatalogFormat::Second);
constexpr std::uint64_t kMaxFileBytes = std::uint64_t{256} << 20;
// The closing bar keeps a line from ending in a blank, or in a hyphen, which SQL*Plus takes to continue it.
constexpr std::string_view kLineStart = "-- plan |";
constexpr char kLineEnd = '|';

Json asJson(const TextNeeds& needs) {
  return Json::object({{"characters", Json::arrayOf(needs.characters)}, {"outgrows_bytes", needs.outgrowsBytes}});
}

// The same unloaded files serve a schema of either catalog format.
Table asInFirstFormat(Table table) {
  table.triggerNames.resize(triggerNamesIn(CatalogFormat::First));
  table.placeSequenceName.clear();
  for (Column& column : table.columns) column.defaultsToZero = false;
  for (Link& link : table.links) link = {link.column, link.placeColumn, link.parent, link.foreignKey, link.hasOrphans};
  return table;
}

TextNeeds textNeedsIn(const Json& json) {
  TextNeeds needs{.outgrowsBytes = json["outgrows_bytes"].boolean()};
  for (const Json& character : json["characters"].elements()) needs.characters.push_back(character.text());
  return needs;
}

}  // namespace

std::string ScriptPlan::asComments() const {
  constexpr std::size_t kLineLength = 200;
  Json json = Json::object({{"format_version", int{raw(plan.format)}}, {"dialect", dialect->style().name}});
  Plan omitted{plan.database, plan.schema, plan.keepsRecordNumbers, leftOut};
  omitted.format = plan.format;
  json.set("left_out", planToJson(omitted));
  json.set("plan", planToJson(plan));
  if (!text.characters.empty()) json.set("text", asJson(text));
  const std::string dump = json.dump(Json::Layout::CompactAscii);
  std::string lines = "-- TurboFerry's later steps read the plan from these lines. Leave them as they are.\n";
  for (std::size_t at = 0; at < dump.size(); at += kLineLength) {
    lines += fmt::format("{}{}{}\n", kLineStart, dump.substr(at, kLineLength), kLineEnd);
  }
  return lines;
}

ScriptPlan ScriptPlan::read(const FilePath& path) {
  const std::string file = readTextFile(path, kMaxFileBytes);
  std::string dump;
  for (const std::string_view stored : split(file, '\n')) {
    const std::string_view line = trimmed(stored);
    if (line.starts_with(kLineStart) && line.ends_with(kLineEnd))
      dump += line.substr(kLineStart.size(), line.size() - kLineStart.size() - 1);
  }
  if (dump.empty())
    throw inputError("{} has no plan at its end; is it a whole schema file from otdrv -t1 or -t2?", path.string());
  const Json json = Json::parse(dump, "the plan in " + path.string());
  if (const int version = json["format_version"].integer<int>(); version > kFormatVersion) {
    throw inputError("{} has format version {}, and this TurboFerry reads up to {}; use a newer one", path.string(),
                     version, kFormatVersion);
  }
  ScriptPlan result{&dialectNamed(json["dialect"].text()), planFromJson(json["plan"]),
                    planFromJson(json["left_out"]).tables};
  if (json.has("text")) result.text = textNeedsIn(json["text"]);
  if (!DatabaseName::tryParse(result.plan.database)) throw json["plan"]["database"].invalid("is not a database name");
  return result;
}

std::string ScriptPlan::fileStem(const Table& table) const {
  return numberedFileName(split(plan.database, '.')[0], raw(table.id));
}

std::string ScriptPlan::stamp(const Table& table) const {
  return fmt::format("TurboFerry {} {} {} {}", dialect->style().name, plan.schema,
                     plan.keepsRecordNumbers ? "recnum" : "serial", fingerprintOf(asInFirstFormat(table)));
}

std::string ScriptPlan::stampFile(const Table& table) const {
  return fileStem(table) + (dialect->style().controlComment.empty() ? ".SUM" : ".CLT");
}

bool namesAgree(const std::string& own, const std::string& wanted) {
  return wanted.empty() || (own + ".").starts_with(wanted + ".") || (wanted + ".").starts_with(own + ".");
}

}  // namespace tf
