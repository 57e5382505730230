// What a kind of source implements to be migrated. Given this, migrate() profiles, loads, resumes and verifies it on
// any engine, with kept bytes and rejects. tests/core/memory_source_test.cpp has a small example.
#pragma once

#include <optional>

#include "core/plan/record_source.h"
#include "core/target/catalog.h"

namespace tf {

// For a report.
struct SourceDescription {
  // As the user would name it.
  std::string path;
  // How its files were read: a phrase, and the JSON member "form".
  std::string form;
  Json formJson;
};

// For a report: what shows that a source has lost no records.
struct Completeness {
  // Whole lines.
  std::string text;
  // Sentences to follow the verdict, each after a blank.
  std::string caveat;
  Json json = Json::array();
};

// Those of the plan's tables that a run is about. Without a value, all of them.
using TableChoice = std::optional<std::vector<TableId>>;

class MigrationSource : public RecordSource {
 public:
  // Every run begins here. Throws an input error if any table cannot be read.
  [[nodiscard]] virtual SourceDescription examine(Findings& findings) const = 0;
  // Every table, column and name, from the schema alone; plan/drafting.h has the steps that are common to all sources.
  // The same source must always give the same plan, or a run could not be resumed.
  [[nodiscard]] virtual Plan draftPlan(const EngineLimits& limits, Findings& findings) const = 0;
  // It must write the model document. It borrows the source.
  [[nodiscard]] virtual SourceCatalog catalogRows() const = 0;

  // The plan of a migration of this kind of source. Throws an input error if its catalog is damaged.
  [[nodiscard]] virtual Plan readPlan(const Target& target, Connection& connection, const std::string& schema) const {
    return Catalog(target, connection, schema).contents().plan;
  }
  // For a run with --security. They borrow the plan. The findings get the reason for any role that cannot be made.
  [[nodiscard]] virtual std::vector<Role> roles(const Dialect& /*dialect*/, const Plan& /*plan*/,
                                                std::string_view /*prefix*/, Findings& /*findings*/) const {
    return {};
  }
  // Reports whatever else speaks against these tables. They have been read, so the job's findings have their rejects
  // and the damage to their links.
  [[nodiscard]] virtual Completeness judge(const TableChoice& /*tables*/, const Job& /*job*/) const { return {}; }
};

}  // namespace tf
