#include "core/dialects/upkeep.h"

#include <fmt/core.h>

#include "core/base/text.h"
#include "core/dialects/sorted_chain.h"
#include "core/dialects/trigger_parts.h"
#include "core/plan/catalog_tables.h"

namespace tf {
namespace {

class UpkeepSql {
 public:
  UpkeepSql(const Dialect& dialect, const Schema& schema, const UpkeepTask& task)
      : dialect_(dialect),
        schema_(schema),
        table_(*task.table),
        column_(task.column),
        name_(dialect.qualified(schema.name, table_)),
        sequence_(table_.columns[table_.sequenceColumn()].name),
        kept_(dialect.qualified(schema.name, catalogTable(CatalogTable::Kept))),
        documents_(dialect.qualified(schema.name, catalogTable(CatalogTable::Document))),
        onServer_(&dialect == &postgresqlDialect()),
        keeping_(chainKeepingOf(dialect, schema.plan)) {}

  [[nodiscard]] Statements of(UpkeepStep step) const {
    return keeping_ != nullptr ? inSecondFormat(step) : inFirstFormat(step);
  }

 private:
  [[nodiscard]] Statements inSecondFormat(UpkeepStep step) const {
    const std::string freed = dialect_.qualified(schema_.name, catalogTable(CatalogTable::Freed));
    const std::string ofTable = fmt::format("FROM {} WHERE TABLE_NAME = '{}'", freed, table_.name);
    const bool triggersDoIt = keeping_->callSql() != nullptr;
    switch (step) {
      case UpkeepStep::Forget: return {dropKept(kRow)};
      case UpkeepStep::Free:
        if (triggersDoIt) return {};
        return {fmt::format("INSERT INTO {} VALUES ('{}', coalesce((SELECT max(FREED_NO) {}), 0) + 1, {})", freed,
                            table_.name, ofTable, kRow)};
      case UpkeepStep::Reuse:
        if (triggersDoIt) return {};
        return {fmt::format("DELETE {0} AND SEQ_NO = {1} AND FREED_NO = (SELECT max(FREED_NO) {0})", ofTable, kRow)};
      case UpkeepStep::Prune: return triggersDoIt ? Statements() : prune();
      case UpkeepStep::Shift:
      case UpkeepStep::Advance: return {};
      case UpkeepStep::Place:
        return {fmt::format("UPDATE {0} SET {1} = {2} - {3} WHERE {4} AND {3} BETWEEN 0 AND {5}", name_, placeName(),
                            kAfterPlace, kFirst, isRow(), kPlaceLimit / 2)};
      case UpkeepStep::Lock: return keeping_->lockChain(schema_, table_, link(), valueFor(table_.columns[column_]));
      case UpkeepStep::Count:
        return {"SELECT " + keeping_->storedCount(schema_, table_, link(), valueFor(table_.columns[column_]))};
      default: return inFirstFormat(step);
    }
  }

  [[nodiscard]] Statements inFirstFormat(UpkeepStep step) const {
    switch (step) {
      case UpkeepStep::Forget:
        return {fmt::format("{} AND NOT EXISTS (SELECT 1 FROM {} WHERE {})", dropKept(kRow), name_, isRow())};
      case UpkeepStep::Unkeep: return {unkeep()};
      case UpkeepStep::Keep: return {unkeep(), keep()};
      case UpkeepStep::Free: return {pushFreed()};
      case UpkeepStep::Reuse:
        return {fmt::format("DELETE FROM {} WHERE DOCUMENT_NAME = '{}' AND PART_NO = {}", documents_,
                            deleteChainDocument(table_), lastPart())};
      case UpkeepStep::FindKey: return {findKey()};
      case UpkeepStep::FindChild:
        return {fmt::format("SELECT 'yes' FROM {} WHERE {} AND ({})", name_, isRow(), hasChildren())};
      case UpkeepStep::Prune: return prune();
      case UpkeepStep::Derive:
        return {fmt::format("UPDATE {0} SET {1} = {2} WHERE {3} AND {1} IS NULL", name_, table_.columns[column_].name,
                            valueFor(table_.columns[column_]), isRow())};
      case UpkeepStep::Shift: return shift();
      case UpkeepStep::Place: return place();
      case UpkeepStep::Advance: return advance();
      case UpkeepStep::Lock:
      case UpkeepStep::Count: break;
    }
    return {};
  }

  static constexpr std::string_view kRow = "CAST($1 AS bigint)";
  static constexpr std::string_view kFirst = "CAST($2 AS bigint)";
  static constexpr std::string_view kLast = "CAST($3 AS bigint)";

  [[nodiscard]] std::string isRow() const { return fmt::format("{} = {}", sequence_, kRow); }

  [[nodiscard]] std::string valueFor(const Column& column) const { return castFor(dialect_, column, "$4"); }
  [[nodiscard]] std::string holdsValue(const Column& column) const { return column.name + " = " + valueFor(column); }

  [[nodiscard]] std::string dropKept(std::string_view row) const {
    return fmt::format("DELETE FROM {} WHERE TABLE_NAME = '{}' AND SEQ_NO = {}", kept_, table_.name, row);
  }
  [[nodiscard]] std::string unkeep() const { return dropKept(kRow) + " AND COLUMN_NAME = $5"; }
  [[nodiscard]] std::string keep() const {
    return fmt::format("INSERT INTO {} VALUES ('{}', {}, $5, $4, {}, $6)", kept_, table_.name, kRow, kFirst);
  }

  [[nodiscard]] std::string lastPart() const {
    return fmt::format("(SELECT max(PART_NO) FROM {} WHERE DOCUMENT_NAME = '{}')", documents_,
                       deleteChainDocument(table_));
  }
  [[nodiscard]] std::string pushFreed() const {
    return fmt::format("INSERT INTO {} VALUES ('{}', coalesce({}, 0) + 1, {} || ' ' || {})", documents_,
                       deleteChainDocument(table_), lastPart(), kRow, kFirst);
  }

  [[nodiscard]] std::string findKey() const {
    return fmt::format(
        "SELECT p.{0} || ' ' || coalesce((SELECT {1} FROM {2} k WHERE k.TABLE_NAME = '{3}' AND k.SEQ_NO = p.{0} "
        "AND k.COLUMN_NAME = '{4}'), '') FROM {5} p WHERE p.{6}",
        sequence_, onServer_ ? "encode(k.STORED_BYTES, 'hex')" : "hex(k.STORED_BYTES)", kept_, table_.name,
        table_.key().name, name_, holdsValue(table_.key()));
  }

  [[nodiscard]] std::string hasChildren() const {
    return tf::hasChildren(dialect_, schema_, table_, fmt::format("{}.{}", table_.name, table_.key().name));
  }

  [[nodiscard]] Statements prune() const {
    const std::string childless =
        fmt::format("FROM {} WHERE {} AND NOT ({})", name_, holdsValue(table_.key()), hasChildren());
    return {dropKept(fmt::format("(SELECT {} {})", sequence_, childless)), "DELETE " + childless};
  }

  [[nodiscard]] std::size_t link() const {
    return static_cast<std::size_t>(std::ranges::find(table_.links, column_, &Link::column) - table_.links.begin());
  }
  [[nodiscard]] const std::string& placeName() const {
    return table_.columns.at(table_.links.at(link()).placeColumn.value_or(table_.columns.size())).name;
  }

  // Each of these steps raises a chain's last place by one at most, and the sequence must stay above every place.
  [[nodiscard]] Statements withNextNumber(Statements statements) const {
    if (onServer_) {
      statements.push_back(fmt::format("SELECT nextval('{}')", dialect_.qualified(schema_.name, table_.sequenceName)));
    }
    return statements;
  }

  // The unique index is checked row by row, so the places go by way of their negatives.
  [[nodiscard]] Statements shift() const {
    const std::string onChain = holdsValue(table_.columns[column_]);
    return withNextNumber({fmt::format("UPDATE {0} SET {1} = -{1} WHERE {2} AND {1} BETWEEN {3} AND {4}", name_,
                                       placeName(), onChain, kFirst, kLast),
                           fmt::format("UPDATE {0} SET {1} = 1 - {1} WHERE {2} AND {1} BETWEEN -{4} AND -{3}", name_,
                                       placeName(), onChain, kFirst, kLast)});
  }

  [[nodiscard]] Statements place() const {
    return withNextNumber(
        {fmt::format("UPDATE {0} SET {1} = {2} WHERE {3} AND {4} AND {2} BETWEEN 1 AND "
                     "(SELECT max({1}) + 1 FROM {0} WHERE {4})",
                     name_, placeName(), kFirst, isRow(), holdsValue(table_.columns[column_]))});
  }

  [[nodiscard]] Statements advance() const {
    std::string lasts;
    for (const Link& link : table_.links) {
      if (!link.placeColumn) continue;
      lasts += fmt::format(", (SELECT max({0}) FROM {1} WHERE {2} = (SELECT {2} FROM {1} WHERE {3}))",
                           table_.columns[*link.placeColumn].name, name_, table_.columns[link.column].name, isRow());
    }
    if (onServer_ || lasts.empty()) return {};
    return {fmt::format("UPDATE sqlite_sequence SET seq = max(seq{}) WHERE name = '{}'", lasts, table_.name)};
  }

  const Dialect& dialect_;
  const Schema& schema_;
  const Table& table_;
  ColumnIndex column_;
  std::string name_;
  std::string sequence_;
  std::string kept_;
  std::string documents_;
  bool onServer_;
  const ChainKeeping* keeping_;
};

}  // namespace

std::string UpkeepTask::name() const { return fmt::format("{} {} {}", kUpkeepStepNames.of(step), table->id, column); }

Statements upkeepStatements(const Dialect& dialect, const Schema& schema, const UpkeepTask& task) {
  return UpkeepSql(dialect, schema, task).of(task.step);
}

std::string deleteChainDocument(const Table& table) { return fmt::format("freed {}", table.id); }

}  // namespace tf
