#include "image/audit/target_catalog.h"

#include <set>

#include "core/base/text.h"
#include "image/catalog/stored_checksums.h"
#include "image/mapping/catalog_rows.h"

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

}  // namespace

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

}  // namespace tf
