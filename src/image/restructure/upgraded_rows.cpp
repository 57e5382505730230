#include "image/restructure/upgraded_rows.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/base/text.h"
#include "core/target/catalog.h"
#include "core/transfer/content_digest.h"
#include "image/catalog/sorted_paths.h"

namespace tf {
namespace {

constexpr FindingKind kDisorderStays{"chain-sort-order", Severity::Warning};

const std::string& sequenceColumnName(const Table& table) { return table.columns[table.sequenceColumn()].name; }

void requirePositivePlaces(const LiveTable& live) {
  for (const ColumnIndex column : live.table.columnsWith(ColumnRole::Place)) {
    const std::string& place = live.table.columns[column].name;
    const auto rows =
        live.connection.query(fmt::format("SELECT {} FROM {} WHERE {} < 1 LIMIT 1", sequenceColumnName(live.table),
                                          live.dialect.qualified(live.schema, live.table), place),
                              {});
    if (!rows->next()) continue;
    throw usageError(
        "{} record {} has a place below 1 in {}, so nothing was changed; otintegrity lists such rows, and each needs a "
        "place above 0",
        live.table.sourceName, rows->row()[0].integer(), place);
  }
}

// It borrows the table and the result.
class RowExamination {
 public:
  RowExamination(const Table& table, UpgradedRows& result) : table_(table), result_(result) {
    for (const ColumnIndex column : table.columnsWith(ColumnRole::Derived))
      derived_.emplace(column, table.columns[column].stored);
    for (const Link& link : table.links) {
      if (!link.sortField) continue;
      for (const ColumnIndex column : table.columnsOf(*link.sortField))
        sorting_.emplace(column, table.columns[column].stored);
    }
  }

  [[nodiscard]] bool isNeeded() const { return !derived_.empty() || !sorting_.empty(); }

  void see(const TargetRows& row) {
    for (auto& [column, codec] : derived_) {
      const Cell value = hasNoBytes(row, table_.columns[column].stored.field) ? Cell() : codec.valueIn(row.entry());
      if (value != row.row()[column]) result_.derived.push_back({row.sequence(), column, Value(value)});
    }
    for (const KeptValue& kept : row.kept()) {
      const auto codec = sorting_.find(kept.column);
      if (codec == sorting_.end()) continue;
      if (row.isMisfit(kept.column) || !codec->second.appliesTo(row.entry()) ||
          !sameBytes(codec->second.slice(row.entry()), kept.bytes))
        result_.staleBytes.emplace_back(row.sequence(), kept.column);
    }
  }

 private:
  [[nodiscard]] bool hasNoBytes(const TargetRows& row, FieldId field) const {
    return std::ranges::any_of(row.misfits(), [&](const Misfit& misfit) {
      return misfit.fit == Fit::Impossible && table_.columns[misfit.column].stored.field == field;
    });
  }

  const Table& table_;
  UpgradedRows& result_;
  std::map<ColumnIndex, ColumnCodec> derived_;
  std::map<ColumnIndex, ColumnCodec> sorting_;
};

void inheritDisorder(StoredOrder& order, Table& table, Findings& findings) {
  Disorder disorder;
  std::uint64_t rows = 0;
  order.forEachDescent([&](const ListMember& /*before*/, const ListMember& member) {
    disorder.add(member.tag);
    ++rows;
  });
  disorder.noteIn(table.links[order.link()]);
  if (rows == 0) return;
  findings.add({kDisorderStays,
                {.set = table.sourceName, .path = raw(numberAt<PathNumber>(order.link()))},
                fmt::format("its chains are out of order at {}, which an upgrade does not move; otintegrity lists them",
                            counted(rows, "row")),
                rows});
}

}  // namespace

UpgradedRows examineRows(const LiveTable& live, const Model& model, Table& next, const Job& job) {
  requirePositivePlaces(live);
  std::list<StoredOrder> orders = ordersOf(model, next);
  for (const StoredOrder& order : orders) next.links[order.link()].sortField = order.sortField();
  UpgradedRows result;
  RowExamination examination(next, result);
  if (!examination.isNeeded()) return result;
  ContentSum sum;
  ProgressTicker ticker(job.progress);
  for (TargetRows rows(live); rows.next(); ticker.tick()) {
    sum.addRow(live.table, rows, hashBytes(rows.entry()));
    examination.see(rows);
    for (StoredOrder& order : orders) order.add(rows);
  }
  result.digest = sum.digest();
  for (StoredOrder& order : orders) inheritDisorder(order, next, job.findings);
  return result;
}

void mendRows(const LiveTable& live, const UpgradedRows& rows) {
  const Table& table = live.table;
  const std::string name = live.dialect.qualified(live.schema, table);
  for (const auto& [row, column, value] : rows.derived) {
    live.connection.execute(fmt::format("UPDATE {} SET {} = $2 WHERE {} = CAST($1 AS bigint)", name,
                                        table.columns[column].name, sequenceColumnName(table)),
                            std::array{cellOf(row), value.cell()});
  }
  const std::string dropKept =
      fmt::format("DELETE FROM {} AS k WHERE TABLE_NAME = '{}'",
                  live.dialect.qualified(live.schema, catalogTable(CatalogTable::Kept)), table.name);
  for (const auto& [row, column] : rows.staleBytes) {
    live.connection.execute(dropKept + " AND SEQ_NO = CAST($1 AS bigint) AND COLUMN_NAME = $2",
                            std::array{cellOf(row), cellOf(table.columns[column].name)});
  }
  // The numbers of rows that plain SQL has deleted may now be given again.
  live.connection.execute(fmt::format("{} AND NOT EXISTS (SELECT 1 FROM {} t WHERE t.{} = k.SEQ_NO)", dropKept, name,
                                      sequenceColumnName(table)));
}

}  // namespace tf
