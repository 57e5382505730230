#include "core/scripts/script_plan.h"

#include <algorithm>
#include <functional>

#include "core/base/text.h"
#include "core/base/text_file.h"
#include "core/engines/sqlite/sqlite_target.h"
#include "core/plan/names.h"
#include "core/plan/plan_json.h"
#include "core/target/server_url.h"
#include "image/catalog/stored_catalog.h"
#include "image/mapping/plan_draft.h"
#include "image/pipeline/text_needs.h"
#include "rootfile/sets/set_files.h"
#include "rootfile/source/open_source.h"

namespace tf {
namespace {

constexpr int kFormatVersion = 1;
constexpr std::uint64_t kMaxFileBytes = std::uint64_t{256} << 20;
// The closing bar keeps a line from ending in a blank, or in a hyphen, which SQL*Plus takes to continue it.
constexpr std::string_view kLineStart = "-- plan |";
constexpr char kLineEnd = '|';

// The name that -d gives, itself or by its root file. Empty for any name.
std::string nameMeantBy(const std::string& given) {
  if (given.empty()) return "";
  if (const std::optional<DatabaseName> name = DatabaseName::tryParse(given)) return name->text();
  Findings ignored;
  return readStructure(requireSource(given).root, std::nullopt, ignored).model.name;
}

bool namesAgree(const std::string& own, const std::string& wanted) {
  return wanted.empty() || (own + ".").starts_with(wanted + ".") || (wanted + ".").starts_with(own + ".");
}

// Whether the tables have been loaded or only built.
std::optional<ScriptPlan> planInTarget(const std::string& wanted, const std::string& address) {
  if (address.find("://") == std::string::npos && dialectOfTarget(address) == nullptr) return std::nullopt;
  const std::unique_ptr<Target> target = makeTarget(address);
  const std::unique_ptr<Connection> connection = target->connect(Intent::Read);
  std::vector<StoredCatalog> matching;
  for (const std::string& schema : target->catalogSchemas(*connection)) {
    const std::optional<CatalogHeader> header = readCatalogHeader(*target, *connection, schema);
    const bool isStaging = !schema.empty() && !isPlainName(schema);
    if (header && !isStaging && namesAgree(header->database, wanted))
      matching.push_back(readCatalog(*target, *connection, schema));
  }
  const auto prefer = [&](const auto& isBetter) {
    if (std::ranges::any_of(matching, isBetter)) std::erase_if(matching, std::not_fn(isBetter));
  };
  prefer([&](const StoredCatalog& catalog) { return catalog.plan.database == wanted; });
  // A schema that was renamed still holds its old name.
  prefer([](const StoredCatalog& catalog) { return sameIgnoringCase(catalog.schema, catalog.plan.schema); });
  if (matching.empty()) return std::nullopt;
  return ScriptPlan{&target->dialect(), onlyMigration(*target, std::move(matching)).plan};
}

}  // namespace

std::string ScriptPlan::asComments() const {
  constexpr std::size_t kLineLength = 200;
  Json json = Json::object({{"format_version", kFormatVersion}, {"dialect", dialect->style().name}});
  json.set("left_out", planToJson({plan.database, plan.schema, plan.keepsRecordNumbers, leftOut}));
  json.set("plan", planToJson(plan));
  if (!text.characters.empty()) json.set("text", textNeedsToJson(text));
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
  if (json.has("text")) result.text = textNeedsFromJson(json["text"]);
  if (!DatabaseName::tryParse(result.plan.database)) throw json["plan"]["database"].invalid("is not a database name");
  return result;
}

std::string ScriptPlan::fileStem(const Table& table) const {
  return setFileName(split(plan.database, '.')[0], setOf(table));
}

std::string ScriptPlan::stamp(const Table& table) const {
  return fmt::format("TurboFerry {} {} {} {}", dialect->style().name, plan.schema,
                     plan.keepsRecordNumbers ? "recnum" : "serial", fingerprintOf(table));
}

std::string ScriptPlan::stampFile(const Table& table) const {
  return fileStem(table) + (dialect->style().controlComment.empty() ? ".SUM" : ".CLT");
}

bool ScriptPlan::isFor(const std::string& given) const { return namesAgree(plan.database, nameMeantBy(given)); }

std::optional<ScriptPlan> findScriptPlan(const std::string& database, const FilePath& folder,
                                         const std::string& target) {
  const std::string wanted = nameMeantBy(database);
  const Dialect* engine = dialectOfTarget(target);
  std::optional<ScriptPlan> related;
  for (const FilePath& path : {folder / kPlanFileName, FilePath(kPlanFileName)}) {
    std::error_code ignored;
    if (!exists(path, ignored)) continue;
    ScriptPlan found = ScriptPlan::read(path);
    if (!namesAgree(found.plan.database, wanted)) continue;
    if ((wanted.empty() || found.plan.database == wanted) && (engine == nullptr || engine == found.dialect))
      return found;
    if (!related) related = std::move(found);
  }
  if (!related) return planInTarget(wanted, target);
  // The plan file is there so that no server is needed, and it serves unless the target is known to have a better one.
  try {
    std::optional<ScriptPlan> stored = planInTarget(wanted, target);
    if (stored && (stored->plan.database == wanted || stored->dialect != related->dialect)) return stored;
  } catch (const Error&) {
    return related;
  }
  return related;
}

const Dialect* dialectOfTarget(const std::string& address) {
  if (isSqliteFile(address)) return &sqliteDialect();
  const std::optional<UrlSettings> settings = parseUrl(address);
  return isPostgresqlUrl(address) || (settings && !settings->empty()) ? &postgresqlDialect() : nullptr;
}

}  // namespace tf
