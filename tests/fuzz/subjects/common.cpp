#include "common.h"

#include <map>
#include <stdexcept>

#include "core/base/json.h"
#include "core/dialects/dialect.h"
#include "core/plan/plan_fitting.h"
#include "core/plan/row_codec.h"
#include "image/mapping/plan_draft.h"
#include "image/migration/image_source.h"
#include "image/migration/set_source.h"
#include "rootfile/model/model_json.h"
#include "rootfile/schema/schema_text.h"
#include "subjects.h"
#include "support/places.h"

namespace tf::fuzz {
namespace {

void requireRebuilt(RowCodec& codec, Bytes entry) {
  const std::span<Cell> row = codec.decode(entry);
  std::vector<KeptValue> kept;
  for (const UnusualValue& value : codec.unusual()) {
    if (value.mustBeKept) kept.push_back({value.column, false, copyOf(value.stored)});
  }
  ByteBuffer rebuilt(entry.size());
  codec.rebuild(row, kept, rebuilt);
  require(sameBytes(rebuilt, entry), "an entry comes back from its row");
}

}  // namespace

bool Subject::accepts(std::string_view input) const {
  try {
    read(input);
    return true;
  } catch (const Error& error) {
    require(*error.what() != '\0', "a refusal gives its cause");
    return false;
  }
}

void require(bool promise, std::string_view what) {
  if (!promise) throw std::logic_error(fmt::format("broken promise: {}", what));
}

FilePath scratchPath(std::string_view name) {
  static const test::TempFolder folder;
  return folder / name;
}

FilePath scratchFile(std::string_view name, std::string_view contents) {
  FilePath path = scratchPath(name);
  test::writeFile(path, contents);
  return path;
}

FilePath emptyScratchFolder(std::string_view name) {
  FilePath path = scratchPath(name);
  remove_all(path);
  create_directory(path);
  return path;
}

const Source& fixtureSource(std::string_view fixture) {
  static std::map<std::string, Source> sources;
  Findings ignored;
  return sources.try_emplace(std::string(fixture), test::fixtureRoot(fixture), SourceOptions{}, ignored).first->second;
}

Choice::Choice(std::string_view input, std::size_t choices) {
  if (input.empty()) return;
  index = static_cast<unsigned char>(input.front()) % choices;
  rest = input.substr(1);
}

std::string chosen(std::size_t index, std::string_view rest) { return static_cast<char>(index) + std::string(rest); }

Plan sqlitePlan(const Model& model, const Rules& rules) {
  Findings ignored;
  return draftPlan(model, {.database = DatabaseName::parse("FUZZ"), .rules = rules}, sqliteDialect().limits(), ignored);
}

Plan migrateInMemory(const Source& source, const Rules& rules) {
  QuietJob quiet;
  Plan plan = sqlitePlan(source.model(), rules);
  fitPlanToData(plan, ImageSource(source), sqliteDialect().limits(), quiet.job);
  for (const Table& table : plan.tables) {
    RowCodec codec(table);
    const std::size_t paths = source.model().set(setOf(table)).paths.size();
    const SetSource entries(source, plan, table, quiet.findings);
    for (const auto cursor = entries.readAll(); const SourceRecord* entry = cursor->next();) {
      if (entry->isRejected) continue;
      requireRebuilt(codec, entry->bytes);
      for (std::size_t i = 0; i < paths; ++i)
        require(i < entry->places.size() && entry->places[i] >= 1, "every entry has a place on every path");
    }
  }
  return plan;
}

void useModel(const Model& model) {
  formatSchemaText(model);
  formatSchemaSummary(model);
  try {
    const Model stored = modelFromJson(Json::parse(modelToJson(model).dump(), "model"), "model");
    require(structureOf(stored) == structureOf(model), "a model keeps its structure in JSON");
  } catch (const Error& error) {
    require(false, fmt::format("a model reads back from JSON, but {}", error.what()));
  }
  formatRootFile(model);
  sqlitePlan(model);
}

}  // namespace tf::fuzz
