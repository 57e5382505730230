#include <algorithm>

#include "core/base/text.h"
#include "core/target/security.h"
#include "core/transfer/target_rows.h"
#include "image/catalog/stored_catalog.h"
#include "image/export/entry_store.h"
#include "image/mapping/plan_draft.h"

namespace tf {
namespace {

constexpr FindingKind kNoChainPlaces{"no-chain-places", Severity::Warning};

const Table* tableNamed(const Plan& plan, std::string_view name) {
  for (const auto member : {&Table::sourceName, &Table::name}) {
    for (const Table& table : plan.tables) {
      if (sameIgnoringCase(table.*member, name)) return &table;
    }
  }
  return nullptr;
}

StoredCatalog migrationWithSet(const Target& target, std::vector<StoredCatalog> migrations, std::string_view set) {
  const auto lacksSet = [set](const StoredCatalog& catalog) { return tableNamed(catalog.plan, set) == nullptr; };
  if (!std::all_of(migrations.begin(), migrations.end(), lacksSet)) std::erase_if(migrations, lacksSet);
  return onlyMigration(target, std::move(migrations));
}

std::optional<SqlRow> sqlRowOf(const TargetRows& rows, const Table& table) {
  if (rows.misfits().empty()) return std::nullopt;
  SqlRow row{&table, rows.sequence(), {rows.row().begin(), rows.row().end()}};
  for (const auto [column, fit] : rows.misfits())
    row.misfits.push_back({column, causeOfMisfit(table.columns[column].stored, rows.row()[column], fit)});
  return row;
}

class TargetEntries final : public EntryStore {
 public:
  TargetEntries(const Target& target, const std::optional<DatabaseName>& database, std::string_view set,
                Findings& findings)
      : target_(target),
        findings_(findings),
        connection_(target.connect(Intent::Read)),
        snapshot_(*connection_, Intent::Read),
        catalog_(migrationWithSet(target, findMigrations(target, *connection_, database), set)) {}

  [[nodiscard]] const Model& model() const override { return catalog_.model; }
  [[nodiscard]] SetNumber findSet(std::string_view name) const override {
    const Table* named = tableNamed(catalog_.plan, name);
    return named == nullptr ? model().findSet(name) : setOf(*named);
  }
  [[nodiscard]] Rules storedRules() const override {
    return parseRules(catalog_.plan.rulesText, "the rules kept in " + target_.description());
  }

  void scan(SetNumber set, Control control, const EntryConsumer& consume) override {
    const Table& table = tableFor(set);
    target_.security().requireAllRowsVisible(*connection_, catalog_.schema, {&table});
    if (control == Control::Numbered) warnOfMissingPlaces(table);
    const LiveTable live{*connection_, target_.dialect(), catalog_.schema, table};
    const std::vector<Cell> none(table.links.size() + 1);
    std::vector<Cell> numbers = none;
    TargetRejects rejects(live);
    for (TargetRows rows(live); rows.next();) {
      for (; !rejects.atEnd() && rejects.after() < rows.sequence(); rejects.advance()) consume({rejects.entry(), none});
      for (std::size_t i = 0; i < table.links.size(); ++i) {
        if (const auto column = table.links[i].placeColumn) numbers[i] = rows.row()[*column];
      }
      numbers.back() = Cell::ofInteger(raw(rows.sequence()));
      const std::optional<SqlRow> sql = sqlRowOf(rows, table);
      consume({rows.entry(), numbers, sql ? &*sql : nullptr});
    }
    for (; !rejects.atEnd(); rejects.advance()) consume({rejects.entry(), none});
  }

 private:
  [[nodiscard]] const Table& tableFor(SetNumber set) const {
    const Table* table = catalog_.plan.find(tableOf(set));
    if (table == nullptr)
      throw usageError("{} was migrated without a table for {}", catalog_.plan.database, model().set(set).name);
    return *table;
  }

  void warnOfMissingPlaces(const Table& table) const {
    if (table.links.empty() || table.links[0].placeColumn) return;
    findings_.add(
        {kNoChainPlaces,
         {table.sourceName},
         "it was migrated without chain places, so it has none to export, and each chain is in serial order"});
  }

  const Target& target_;
  Findings& findings_;
  std::unique_ptr<Connection> connection_;
  Transaction snapshot_;
  StoredCatalog catalog_;
};

}  // namespace

std::unique_ptr<EntryStore> entriesOf(const Target& target, const std::optional<DatabaseName>& database,
                                      std::string_view set, Findings& findings) {
  return std::make_unique<TargetEntries>(target, database, set, findings);
}

}  // namespace tf
