// A TurboIMAGE database behind the source seam.
#pragma once

#include "core/transfer/migration_source.h"
#include "image/import/import_options.h"
#include "image/mapping/plan_draft.h"
#include "rootfile/source/source.h"

namespace tf {

// It borrows the source, and costs next to nothing to make. Only draftPlan() uses the plan's options. `imports`
// is for the catalog, if the source was built from exports.
class ImageSource final : public MigrationSource {
 public:
  explicit ImageSource(const Source& source, PlanOptions options = {}, std::optional<ImportOptions> imports = {})
      : source_(source), options_(std::move(options)), imports_(std::move(imports)) {}

  [[nodiscard]] std::unique_ptr<TableSource> open(const Table& table) const override;
  [[nodiscard]] std::unique_ptr<TableSource> openNumbered(const Plan& plan, const Table& table, Findings& findings,
                                                          Jobs jobs) const override;
  [[nodiscard]] std::uint64_t rejectsOf(const Table& table) const override;
  [[nodiscard]] std::string definition() const override;
  void requireUnchanged() const override { source_.requireUnchanged(); }

  [[nodiscard]] SourceDescription examine(Findings& findings) const override;
  [[nodiscard]] Plan draftPlan(const EngineLimits& limits, Findings& findings) const override;
  [[nodiscard]] SourceCatalog catalogRows() const override;
  [[nodiscard]] Plan readPlan(const Target& target, Connection& connection, const std::string& schema) const override;
  [[nodiscard]] std::vector<Role> roles(const Dialect& dialect, const Plan& plan, std::string_view prefix,
                                        Findings& findings) const override;
  [[nodiscard]] Completeness judge(const TableChoice& tables, const Job& job) const override;

 private:
  const Source& source_;
  PlanOptions options_;
  std::optional<ImportOptions> imports_;
};

}  // namespace tf
