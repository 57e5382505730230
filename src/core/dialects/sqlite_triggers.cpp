// SQLite's triggers, in both catalog formats. SQLite enforces foreign keys only for connections that ask, so the
// triggers enforce them for all.
#include <fmt/core.h>

#include "core/base/text.h"
#include "core/dialects/sorted_chain.h"
#include "core/dialects/trigger_parts.h"

namespace tf {
namespace {

// otintegrity compares the first format's triggers with what a release made, so their text must not change.
class SqliteTriggers {
 protected:
  SqliteTriggers(const Schema& schema, const Table& table)
      : schema_(schema), table_(table), number_(column(table.sequenceColumn())) {
    if (table.keyColumn) guardParent();
  }

  [[nodiscard]] const std::string& column(ColumnIndex index) const { return table_.columns[index].name; }
  [[nodiscard]] const std::string& placeOf(const Link& link) const { return column(link.placeColumn.value_or(0)); }
  [[nodiscard]] std::string moved(const Link& link) const { return anyChanged(table_, {link.column}, ""); }
  [[nodiscard]] std::string lacksPlace(const Link& link, const std::string& changed) const {
    return fmt::format("{0} AND NEW.{1} IN (0, OLD.{1})", changed, placeOf(link));
  }

  // A trigger cannot change NEW, so a row that moves arrives on its new chain with its old place. The row that
  // has that place steps aside, to its negative, until the newcomer has left it.
  [[nodiscard]] std::string negate(const Link& link, std::string_view sign) const {
    return fmt::format("  UPDATE {0} SET {2} = -{2}\n    WHERE {1} = NEW.{1} AND {2} = {3}NEW.{2} AND {4};\n",
                       table_.name, column(link.column), placeOf(link), sign, lacksPlace(link, moved(link)));
  }

  [[nodiscard]] std::string provideParent(const Link& link, const std::string& andCondition) const {
    const Table* parent = schema_.plan.find(link.parent);
    if (parent == nullptr) return "";
    if (hasAutomaticParent(schema_.plan, link))
      return fmt::format("  {}{};\n", dialect_.insertMissingParent(schema_, table_, link), andCondition);
    return fmt::format(
        "  SELECT RAISE(ABORT, 'FOREIGN KEY constraint failed: {} has no row with this {}')\n"
        "    WHERE NOT {}{};\n",
        parent->name, column(link.column), dialect_.parentExists(schema_, table_, link), andCondition);
  }

  [[nodiscard]] std::string beforeInsert() const {
    std::string lines;
    for (const Link& link : table_.links) lines += provideParent(link, "");
    return lines;
  }

  void addBeforeMove() {
    std::string lines;
    for (const Link& link : table_.links)
      lines += provideParent(link, " AND " + moved(link)) + (link.placeColumn ? negate(link, "") : "");
    add(TriggerRole::Update, "BEFORE UPDATE OF " + linkColumnList(table_), lines);
  }

  void add(TriggerRole role, const std::string& event, const std::string& body, const std::string& when = "") {
    if (body.empty()) return;
    ddl_.add(ObjectKind::Trigger, table_.name, table_.trigger(role),
             fmt::format("CREATE TRIGGER {} {} ON {}\n{}BEGIN\n{}END", table_.trigger(role), event, table_.name,
                         when.empty() ? "" : fmt::format("WHEN {}\n", when), body));
  }

  const Dialect& dialect_ = sqliteDialect();
  const Schema& schema_;
  const Table& table_;
  const std::string& number_;
  Ddl ddl_;

 private:
  void guardParent() {
    const std::string& key = table_.key().name;
    std::string onDelete;
    std::string onUpdate;
    for (const auto& [child, link] : schema_.plan.childrenOf(table_.id)) {
      const std::string refusal = fmt::format(
          "  SELECT RAISE(ABORT, 'FOREIGN KEY constraint failed: {0} has rows with this {1}')\n"
          "    WHERE EXISTS (SELECT 1 FROM {0} c WHERE c.{1} = OLD.{2})",
          child->name, child->columns[link->column].name, key);
      onDelete += refusal + ";\n";
      onUpdate += fmt::format("{0} AND NEW.{1} <> OLD.{1};\n", refusal, key);
    }
    add(TriggerRole::Delete, "BEFORE DELETE", onDelete);
    add(TriggerRole::Update, "BEFORE UPDATE OF " + key, onUpdate);
  }
};

class FirstSqliteTriggers : SqliteTriggers {
 public:
  FirstSqliteTriggers(const Schema& schema, const Table& table) : SqliteTriggers(schema, table) {}

  Ddl make() && {
    std::string places;
    std::string afterMove;
    for (const Link& link : table_.links) {
      if (!link.placeColumn) continue;
      places += putLast(link, "NEW." + number_, fmt::format("NEW.{} = 0", placeOf(link)));
      const std::string needsPlace = lacksPlace(link, moved(link));
      afterMove += fmt::format("  UPDATE sqlite_sequence SET seq = seq + 1 WHERE name = '{}' AND {};\n", table_.name,
                               needsPlace);
      afterMove +=
          putLast(link, fmt::format("(SELECT seq FROM sqlite_sequence WHERE name = '{}')", table_.name), needsPlace);
      afterMove += negate(link, "-");
    }
    add(TriggerRole::Parents, "BEFORE INSERT", beforeInsert());
    add(TriggerRole::Insert, "AFTER INSERT", places);
    addBeforeMove();
    add(TriggerRole::AfterUpdate, "AFTER UPDATE OF " + linkColumnList(table_), afterMove);
    return std::move(ddl_);
  }

 private:
  [[nodiscard]] std::string putLast(const Link& link, const std::string& atLeast, const std::string& condition) const {
    return fmt::format(
        "  UPDATE {0} SET {2} = max({4},\n      (SELECT max({2}) + 1 FROM {0} WHERE {1} = NEW.{1}),\n"
        "      (SELECT 1 - min({2}) FROM {0} WHERE {1} = NEW.{1}))\n    WHERE {3} = NEW.{3} AND {5};\n",
        table_.name, column(link.column), placeOf(link), number_, atLeast, condition);
  }
};

// There is one writer, and a trigger fires as each row changes, so a count is simply kept up to date.
class SqliteChainKeeping final : public ChainKeeping {
 public:
  // The plus sign drops the column's affinity, which would keep OT_CHAIN's index from being used.
  [[nodiscard]] std::string chainKey(const Column& /*column*/, const std::string& value) const override {
    return "+" + value;
  }

  [[nodiscard]] std::string storedCount(const Schema& schema, const Table& table, std::size_t link,
                                        const std::string& value) const override {
    return fmt::format("(SELECT ENTRIES FROM {} WHERE {} AND PART_NO = {})", chainTable(schema),
                       rowsOfChain(table, link, value), kCountPart);
  }

 protected:
  [[nodiscard]] const Dialect& dialect() const override { return sqliteDialect(); }

  [[nodiscard]] Statements mendCounts(const Schema& schema, const Table& table) const override {
    Statements statements;
    for (std::size_t i = 0; i < table.links.size(); ++i) {
      statements.push_back(
          fmt::format("UPDATE {0} SET ENTRIES = (SELECT count(*) FROM {1} t WHERE t.{2} = +{0}.CHAIN_KEY)\n"
                      "  WHERE TABLE_NAME = '{1}' AND PATH_NO = {3}",
                      chainTable(schema), table.name, table.columns[table.links[i].column].name, i + 1));
    }
    return statements;
  }
};

// A row that lacks a place has the place 0, until placeAndDerive() gives it one.
class SecondSqliteTriggers : SqliteTriggers {
 public:
  SecondSqliteTriggers(const Schema& schema, const Table& table) : SqliteTriggers(schema, table) {}

  Ddl make() && {
    add(TriggerRole::Parents, "BEFORE INSERT", beforeInsert() + guardAgainstReplace());
    add(TriggerRole::Insert, "AFTER INSERT", afterInsert());
    addBeforeMove();
    add(TriggerRole::AfterUpdate, "AFTER UPDATE OF " + columnList(table_, watchedColumns(table_)), afterUpdate());
    if (table_.links.empty()) return std::move(ddl_);
    addPlacing();
    // Only one of the two fires, so their order does not matter.
    const std::string hasCounts =
        fmt::format("EXISTS (SELECT 1 FROM {} WHERE TABLE_NAME = '{}')", chains_, table_.name);
    add(TriggerRole::AfterInsert, "AFTER INSERT", forEachLink(&SecondSqliteTriggers::countNew),
        fmt::format("NOT {} AND {}", isSampled(), hasCounts));
    add(TriggerRole::Count, "AFTER INSERT",
        forEachLink(&SecondSqliteTriggers::countNew) + forEachLink(&SecondSqliteTriggers::storeCountIfLong),
        isSampled());
    add(TriggerRole::Delete, "AFTER DELETE", forEachLink(&SecondSqliteTriggers::countOld), hasCounts);
    return std::move(ddl_);
  }

 private:
  enum class Event : std::uint8_t { Insert, Update };
  static constexpr std::string_view kDiffers = "IS NOT";

  [[nodiscard]] std::string forEachLink(std::string (SecondSqliteTriggers::*statement)(std::size_t) const) const {
    std::string lines;
    for (std::size_t i = 0; i < table_.links.size(); ++i) lines += fmt::format("  {};\n", (this->*statement)(i));
    return lines;
  }
  [[nodiscard]] std::string keyIn(std::string_view row, std::size_t link) const {
    return fmt::format("{}.{}", row, column(table_.links[link].column));
  }
  [[nodiscard]] SortedChain chainOf(const Link& link) const {
    return {dialect_, schema_, table_, link, "NEW." + column(link.column), ""};
  }

  // Finding out whether a chain has become long costs as much as several inserts, so few rows do.
  [[nodiscard]] std::string isSampled() const { return fmt::format("NEW.{} % 61 = 0", number_); }

  [[nodiscard]] std::string count(std::string_view row, std::size_t link, char sign) const {
    return fmt::format("UPDATE {} SET ENTRIES = ENTRIES {} 1 WHERE {} AND PART_NO = {}", chains_, sign,
                       keeping_.rowsOfChain(table_, link, keyIn(row, link)), kCountPart);
  }
  [[nodiscard]] std::string countNew(std::size_t link) const { return count("NEW", link, '+'); }
  [[nodiscard]] std::string countOld(std::size_t link) const { return count("OLD", link, '-'); }

  [[nodiscard]] std::string storeCountIfLong(std::size_t link) const {
    const std::string key = keyIn("NEW", link);
    const std::string rows = fmt::format("FROM {} WHERE {} = {}", table_.name, column(table_.links[link].column), key);
    return fmt::format(
        "INSERT INTO {} SELECT '{}', {}, {}, {}, (SELECT count(*) {})\n"
        "    WHERE {} AND {} IS NULL\n    AND EXISTS (SELECT 1 {} LIMIT 1 OFFSET {})",
        chains_, table_.name, link + 1, key, kCountPart, rows, isSampled(),
        keeping_.storedCount(schema_, table_, link, key), rows, kLongChain - 1);
  }

  // REPLACE deletes whichever rows are in its way, and fires no trigger for them. A row that was saved with its old
  // place under a new key would so delete a stranger. Here the row's number is -1 if none is given.
  [[nodiscard]] std::string guardAgainstReplace() const {
    if (table_.links.empty()) return "";
    std::string lines;
    for (const Link& link : table_.links) {
      if (!link.placeColumn) continue;
      lines += fmt::format(
          "  SELECT RAISE(ABORT, 'UNIQUE constraint failed: another row of {0} has this {2} and {1}; leave {1} out')\n"
          "    WHERE NEW.{1} > 0 AND EXISTS (SELECT 1 FROM {0} WHERE {2} = NEW.{2} AND {1} = NEW.{1} AND {3} <> "
          "NEW.{3});\n",
          table_.name, placeOf(link), column(link.column), number_);
    }
    return lines + fmt::format(
                       "  DELETE FROM {0} WHERE TABLE_NAME = CASE WHEN NEW.{1} > 0\n"
                       "    AND EXISTS (SELECT 1 FROM {2} WHERE {1} = NEW.{1}) THEN '{2}' END;\n",
                       chains_, number_, table_.name);
  }

  [[nodiscard]] std::string afterInsert() const {
    std::string lines;
    for (const Link& link : table_.links) {
      if (link.sortField) lines += bodyLines(chainOf(link).dropInheritedBytes());
    }
    return lines + placeAndDerive(Event::Insert);
  }

  [[nodiscard]] std::string newPlace(const Link& link, Event event) const {
    if (!link.sortField) {
      return fmt::format("max(NEW.{3}, (SELECT max({2}) + 1 FROM {0} WHERE {1} = NEW.{1}))", table_.name,
                         column(link.column), placeOf(link), number_);
    }
    const SortedChain chain = chainOf(link);
    // As a subquery, the new row's bytes are worked out once.
    const std::string own =
        fmt::format("(SELECT {})", chain.sortHex("NEW", event == Event::Insert ? KeptBytes::Ignore : KeptBytes::Apply));
    const SortedChain::Search search =
        chain.search(chain.sortsNoHigher(own), std::to_string(kPlaceLimit), kRowsTriedInTurn);
    return fmt::format("({}SELECT {}\n    FROM (SELECT {} AS after$))", search.with,
                       chain.placeAfter("after$", fmt::format("{} - after$", kAfterPlace)), search.either());
  }

  // One statement for all the columns, since each would write the row again.
  [[nodiscard]] std::string setWhere(const std::vector<std::array<std::string, 3>>& settings) const {
    std::vector<std::string> assignments;
    std::vector<std::string> conditions;
    for (const auto& [name, condition, value] : settings) {
      assignments.push_back(fmt::format("{0} = CASE WHEN {1} THEN {2} ELSE {0} END", name, condition, value));
      conditions.push_back(condition);
    }
    if (settings.empty()) return "";
    return fmt::format("  UPDATE {0} SET\n    {1}\n    WHERE {2} = NEW.{2} AND ({3});\n", table_.name,
                       join(assignments, ",\n    "), number_, join(conditions, " OR "));
  }

  [[nodiscard]] std::string placeAndDerive(Event event) const {
    std::vector<std::array<std::string, 3>> settings;
    for (const Link& link : table_.links) {
      if (link.placeColumn) settings.push_back({placeOf(link), placeOf(link) + " = 0", newPlace(link, event)});
    }
    for (const ColumnIndex derived : table_.columnsWith(ColumnRole::Derived)) {
      const std::string& name = column(derived);
      settings.push_back({name,
                          event == Event::Insert
                              ? name + " IS NULL"
                              : fmt::format("{0} AND NEW.{1} IS OLD.{1}",
                                            anyChanged(table_, sourcesOf(table_, derived), kDiffers), name),
                          dialect_.formulas()->derivedValue(table_, derived, "NEW")});
    }
    return setWhere(settings);
  }

  [[nodiscard]] std::string afterUpdate() const {
    std::vector<std::array<std::string, 3>> unplaced;
    std::string lines;
    for (std::size_t i = 0; i < table_.links.size(); ++i) {
      const Link& link = table_.links[i];
      for (const std::string& statement : {countOld(i), countNew(i), storeCountIfLong(i)})
        lines += fmt::format("  {} AND {};\n", statement, moved(link));
      if (!link.placeColumn) continue;
      unplaced.push_back(
          {placeOf(link), lacksPlace(link, anyChanged(table_, columnsThatPlace(table_, link), kDiffers)), "0"});
      lines += negate(link, "-");
      if (link.sortField) lines += bodyLines(chainOf(link).dropStaleBytes());
    }
    return setWhere(unplaced) + lines + placeAndDerive(Event::Update);
  }

  // A trigger has no variables, so a row that needs room says where by its place. See kAfterPlace.
  void addPlacing() {
    std::vector<ColumnIndex> places;
    std::vector<std::string> asking;
    std::string lines;
    for (const Link& link : table_.links) {
      if (!link.sortField) continue;
      const SortedChain chain = chainOf(link);
      places.push_back(link.placeColumn.value_or(0));
      const std::string& asks = asking.emplace_back(fmt::format("NEW.{} <= {}", chain.place(), kAfterPlace));
      const std::string after = fmt::format("({} - NEW.{})", kAfterPlace, chain.place());
      for (const std::string& statement : chain.makeRoomAfter(after))
        lines += fmt::format("  {} AND {};\n", statement, asks);
      lines += fmt::format("  UPDATE {0} SET {1} = {2}\n    WHERE {3} = NEW.{3} AND {4};\n", table_.name, chain.place(),
                           chain.placeAfter(after, "NULL"), number_, asks);
    }
    add(TriggerRole::Place, "AFTER UPDATE OF " + columnList(table_, places), lines, join(asking, " OR "));
  }

  const ChainKeeping& keeping_ = sqliteChainKeeping();
  std::string chains_ = keeping_.chainTable(schema_);
};

}  // namespace

const ChainKeeping& sqliteChainKeeping() {
  static const SqliteChainKeeping kKeeping;
  return kKeeping;
}

Ddl sqliteAutomation(const Schema& schema, const Table& table) {
  if (schema.plan.format == CatalogFormat::First) return FirstSqliteTriggers(schema, table).make();
  return SecondSqliteTriggers(schema, table).make();
}

}  // namespace tf
