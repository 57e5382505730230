// The tables in which a target describes itself. docs/mapping.md explains each column.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/plan/plan.h"

namespace tf {

// Raise this with any change that an older program could misread, and keep reading the older versions.
inline constexpr int kCatalogFormatVersion = raw(CatalogFormat::Second);

inline constexpr std::string_view kSharedSchema = "OT";

// The rule that limits each role to the kept bytes of the columns that it may read.
inline constexpr std::string_view kKeptBytesPolicy = "P01_OT_KEPT";

enum class CatalogTable : std::uint8_t {
  Database,
  Document,
  Kept,
  Reject,
  Password,
  Role,
  Sync,
  Set,
  SetField,
  SetKey,
  // These two are in the second format only.
  Chain,
  Freed
};

// These describe every database on a server.
inline constexpr std::array kSharedCatalogTables{CatalogTable::Set, CatalogTable::SetField, CatalogTable::SetKey};

enum class MigrationState : std::uint8_t { Unfinished, Complete };
inline constexpr auto kMigrationStateNames = enumNames<MigrationState>("unfinished", "complete");

// Documents are stored in parts that every engine takes as one literal.
inline constexpr std::size_t kDocumentPartLength = 1000;
inline constexpr std::string_view kModelDocument = "model";
inline constexpr std::string_view kPlanDocument = "plan";
inline constexpr std::string_view kRulesDocument = "rules";
// Not JSON, so that a script can read it: each part is a view's name, and has its table's number.
inline constexpr std::string_view kViewsDocument = "views";

const Table& catalogTable(CatalogTable which);
// In the order of CatalogTable.
std::span<const Table> catalogTables(CatalogFormat format);

// The plan's tables and the catalog tables that belong to this database alone.
std::vector<const Table*> ownTables(const Plan& plan);
std::vector<std::string> ownViewNames(const Plan& plan);
// The name of everything that a migration may create for itself, the catalog included.
std::vector<std::string> ownObjectNames(const Plan& plan);

}  // namespace tf
