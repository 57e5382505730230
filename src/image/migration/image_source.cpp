#include "image/migration/image_source.h"

#include "image/catalog/stored_catalog.h"
#include "image/mapping/catalog_rows.h"
#include "image/migration/class_security.h"
#include "image/migration/set_source.h"
#include "image/migration/stored_imports.h"
#include "rootfile/evidence/source_judgement.h"
#include "rootfile/model/model_json.h"
#include "rootfile/source/source_options.h"

namespace tf {

std::unique_ptr<TableSource> ImageSource::open(const Table& table) const {
  return std::make_unique<SetSource>(source_, table);
}

std::unique_ptr<TableSource> ImageSource::openNumbered(const Plan& plan, const Table& table, Findings& findings,
                                                       Jobs jobs) const {
  return std::make_unique<SetSource>(source_, plan, table, findings, jobs);
}

std::uint64_t ImageSource::rejectsOf(const Table& table) const { return source_.repeatedKeys(setOf(table)).size(); }

std::string ImageSource::definition() const {
  return modelToJson(source_.model()).dump() + std::string(kPointerFormNames.of(source_.pointerForm()));
}

SourceDescription ImageSource::examine(Findings& findings) const {
  source_.requireAllSets();
  warnOfMissingSecurity(source_.model(), source_.rootPath(), findings);
  const SourceForm form = SourceForm::of(source_);
  return {source_.rootPath().string(), form.text(), form.json()};
}

Plan ImageSource::draftPlan(const EngineLimits& limits, Findings& findings) const {
  return tf::draftPlan(source_.model(), options_, limits, findings);
}

SourceCatalog ImageSource::catalogRows() const {
  return [ofModel = catalogRowsOf(source_.model()), imports = imports_](CatalogTable table, const Plan& plan,
                                                                        RowWriter& rows) {
    ofModel(table, plan, rows);
    if (table == CatalogTable::Document && imports) writeImportOptions(*imports, rows);
  };
}

Plan ImageSource::readPlan(const Target& target, Connection& connection, const std::string& schema) const {
  return readCatalog(target, connection, schema).plan;
}

std::vector<Role> ImageSource::roles(const Dialect& dialect, const Plan& plan, std::string_view prefix,
                                     Findings& findings) const {
  return rolesFor(dialect, source_.model(), plan, prefix, findings);
}

Completeness ImageSource::judge(const TableChoice& tables, const Job& job) const {
  std::optional<std::vector<SetNumber>> sets;
  if (tables)
    std::ranges::transform(*tables, std::back_inserter(sets.emplace()), [](TableId id) { return SetNumber{raw(id)}; });
  const SourceJudgement judgement = judgeSource(source_, job, ChainDamage::InFindings, sets);
  return {judgement.text(), judgement.caveat(), judgement.json()};
}

}  // namespace tf
