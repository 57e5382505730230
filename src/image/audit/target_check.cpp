#include "image/audit/target_check.h"

#include <set>

#include "core/base/text.h"
#include "core/target/security.h"
#include "core/target/storage_check.h"
#include "core/transfer/target_rows.h"
#include "image/audit/target_parts.h"
#include "image/catalog/stored_checksums.h"
#include "image/mapping/catalog_rows.h"
#include "image/migration/class_security.h"

namespace tf {
namespace {

constexpr FindingKind kOtherChecksum{"checksum-differs", Severity::Fault};
constexpr FindingKind kOtherCatalogRow{"catalog-differs", Severity::Fault};
constexpr FindingKind kReservedName{"reserved-name", Severity::Warning};

// Without the database's name, which comes first, and the time of writing, which comes last.
std::string sharedRowText(Row row) {
  std::vector<std::string> values;
  for (const Cell& cell : row.subspan(1, row.size() - 2)) values.push_back(describe(cell));
  return join(values, ", ");
}

class SharedRowTexts final : public RowWriter {
 public:
  void write(Row row) override { texts.insert(sharedRowText(row)); }
  void finish() override {}
  std::multiset<std::string> texts;
};

void checkChecksums(const Target& target, Connection& connection, const StoredCatalog& catalog,
                    const TargetReferences& references, Findings& findings) {
  const ChecksumRecord stored = readChecksums(target, connection, catalog);
  if (stored.sums.structure != checksumsOf(catalog.model).structure) {
    findings.add({kOtherChecksum,
                  {},
                  fmt::format("the checksums set from {} are not those of the items, sets and paths in the catalog",
                              stored.tiFile.empty() ? "the catalog" : stored.tiFile)});
  }
  if (references.model && checksumsOf(*references.model) != stored.sums) {
    findings.add({kOtherChecksum,
                  {},
                  fmt::format("the checksums of {} are not the database's; otcheckchecksum shows both",
                              references.modelOrigin)});
  }
}

// `live` is the shared table `which`.
void checkSharedRows(const LiveTable& live, CatalogTable which, const StoredCatalog& catalog, Findings& findings) {
  SharedRowTexts unmatched;
  writeCatalogRows(which, catalog.model, catalog.plan, unmatched);
  const auto rows =
      live.connection.stream(fmt::format("SELECT {} FROM {} WHERE TIBASE_NAME = $1", columnList(live.table),
                                         live.dialect.qualified(live.schema, live.table)),
                             textRow(catalog.plan.database));
  while (rows->next()) {
    const std::string text = sharedRowText(rows->row());
    if (unmatched.texts.extract(text).empty())
      findings.add({kOtherCatalogRow, {live.table.name}, fmt::format("the row ({}) is not in the plan", text)});
  }
  for (const std::string& text : unmatched.texts)
    findings.add({kOtherCatalogRow, {live.table.name}, fmt::format("the row ({}) is missing", text)});
}

void checkReservedNames(const Plan& plan, const ReservedWords& reserved, Findings& findings) {
  for (const Table& table : plan.tables) {
    if (reserved.words.contains(table.name))
      findings.add({kReservedName, {table.sourceName}, "its table's name is one of the reserved words"});
    for (const Column& column : table.columns) {
      if (!reserved.words.contains(column.name)) continue;
      findings.add(
          {kReservedName, {.set = table.sourceName, .column = column.name}, "its name is one of the reserved words"});
    }
  }
}

constexpr FindingKind kUnreadableTable{"table-unreadable", Severity::Fault};
constexpr FindingKind kIndexNotChecked{"index-not-checked", Severity::Warning};

// Triggers quote the schema as the plan spells it. In a schema that has been renamed they no longer work, and so
// differ.
Schema schemaOf(const StoredCatalog& catalog) {
  return {catalog.plan, sameIgnoringCase(catalog.schema, catalog.plan.schema) ? catalog.plan.schema : catalog.schema};
}

class TargetCheck {
 public:
  TargetCheck(const Target& target, const StoredCatalog& catalog, const Job& job)
      : target_(target),
        catalog_(catalog),
        job_(job),
        schema_(schemaOf(catalog)),
        connection_(target.connect(Intent::Read)) {}

  TargetCounts run(const TargetReferences& references) {
    const Transaction snapshot(*connection_, Intent::Read);
    std::vector<Role> roles;
    attempt(catalogTable(CatalogTable::Role), [&] { roles = storedRoles(*connection_, target_.dialect(), catalog_); });
    const Structure planned = target_.plannedStructure(*connection_, schema_, roles);
    const Structure live = target_.inspect(*connection_, schema_, roles);
    target_.security().reportRolesThatSeeNoRows(*connection_, schema_, roles, job_.findings);
    compareStructures(catalog_.plan, planned, live, job_.findings);
    compareRights(catalog_.plan, roles, planned, live, job_.findings);
    if (const auto storage = target_.storageCheck(*connection_, catalog_.plan)) checkStorage(*storage);
    checkReservedNames(catalog_.plan, references.reservedWords, job_.findings);
    checkChecksums(target_, *connection_, catalog_, references, job_.findings);
    for (const CatalogTable which : kSharedCatalogTables) {
      attempt(catalogTable(which),
              [&] { checkSharedRows(liveTable(catalogTable(which)), which, catalog_, job_.findings); });
    }
    return {catalog_.plan.tables.size(), checkRows(live), roles.size()};
  }

 private:
  [[nodiscard]] LiveTable liveTable(const Table& table) const {
    return {*connection_, target_.dialect(), catalog_.schema, table};
  }

  // A failed statement would otherwise end the snapshot. A lost connection fails the rollback too, and ends the run.
  void attempt(const Table& table, const std::function<void()>& work) {
    connection_->execute("SAVEPOINT attempt");
    try {
      work();
    } catch (const Error& error) {
      if (error.code() != ExitCode::OutputFailed) throw;
      connection_->execute("ROLLBACK TO attempt");
      job_.findings.add({kUnreadableTable, locationInTarget(catalog_.plan, table.name),
                         fmt::format("its rows could not be checked: {}", error.what())});
    }
    connection_->execute("RELEASE attempt");
  }

  void checkStorage(const StorageCheck& storage) {
    storage.reportPendingWrites(*connection_, job_.findings);
    job_.progress.begin("Checking pages and indexes", storage.steps(), "steps");
    for (std::size_t step = 0; step < storage.steps(); ++step) {
      try {
        storage.passes(step, *connection_, job_.findings, {});
      } catch (const Error& error) {
        job_.findings.add({kIndexNotChecked, {}, fmt::format("an index could not be checked: {}", error.what())});
      }
      job_.progress.advance(1);
    }
  }

  // A table that lacks a column has been reported already.
  std::uint64_t checkRows(const Structure& live) {
    std::uint64_t expected = 0;
    for (const Table& table : catalog_.plan.tables) expected += table.records;
    job_.progress.begin("Checking the target", expected, "rows");
    std::uint64_t rows = 0;
    for (const Table& table : catalog_.plan.tables) {
      if (!hasEveryColumn(live, table)) continue;
      attempt(table, [&] {
        target_.security().requireAllRowsVisible(*connection_, catalog_.schema, {&table});
        rows += checkValues(liveTable(table), catalog_, live, job_);
        if (catalog_.plan.format != CatalogFormat::First && hasEveryColumn(live, catalogTable(CatalogTable::Chain)))
          checkChainCounts(liveTable(table), job_.findings);
        for (std::size_t i = 0; i < table.links.size(); ++i) {
          const Table* parent = catalog_.plan.find(table.links[i].parent);
          if (parent != nullptr && hasEveryColumn(live, *parent) &&
              !target_.security().whyRowsMayBeHidden(*connection_, catalog_.schema, {parent}))
            checkOrphans(liveTable(table), numberAt<PathNumber>(i), *parent, job_.findings);
        }
      });
    }
    job_.progress.clear();
    return rows;
  }

  const Target& target_;
  const StoredCatalog& catalog_;
  const Job& job_;
  Schema schema_;
  std::unique_ptr<Connection> connection_;
};

}  // namespace

TargetCounts checkTarget(const Target& target, const StoredCatalog& catalog, const TargetReferences& references,
                         const Job& job) {
  target.require(Ability::Inspect);
  return TargetCheck(target, catalog, job).run(references);
}

}  // namespace tf
