// PostgreSQL's sequences and triggers, in both catalog formats.
#include <fmt/core.h>

#include "core/base/text.h"
#include "core/dialects/call_sql.h"
#include "core/dialects/postgresql_chain_counts.h"
#include "core/dialects/postgresql_sorted_places.h"
#include "core/dialects/trigger_parts.h"
#include "core/plan/catalog_tables.h"
#include "core/values/codec.h"

namespace tf {
namespace {

class PostgresqlTriggers {
 protected:
  PostgresqlTriggers(const Schema& schema, const Table& table)
      : schema_(schema), table_(table), name_(nameOf(table)), sequence_(nameOf(table.sequenceName)) {
    addSequence(table.sequenceName);
  }

  template <class Named>
  [[nodiscard]] std::string nameOf(const Named& object) const {
    return postgresqlDialect().qualified(schema_.name, object);
  }
  [[nodiscard]] const std::string& column(ColumnIndex index) const { return table_.columns[index].name; }

  void addSequence(const std::string& name) {
    ddl_.add({ObjectKind::Sequence, "", name},
             fmt::format("CREATE SEQUENCE {} START {} OWNED BY {}.{}", nameOf(name), raw(table_.lastSequence) + 1,
                         name_, column(table_.sequenceColumn())));
  }

  // It runs as its owner, so whoever may write needs no right to the sequences, the catalog or the automatic parents.
  void addFunction(TriggerRole role, const std::string& signature, std::string_view result, std::string_view settings,
                   const std::string& body) {
    ddl_.add(ObjectKind::Function, "", table_.trigger(role),
             fmt::format("CREATE FUNCTION {} RETURNS {} LANGUAGE plpgsql\n"
                         "SECURITY DEFINER SET search_path = pg_catalog, pg_temp{} AS $body$\n{}\n$body$",
                         signature, result, settings, body));
    ddl_.add(fmt::format("REVOKE ALL ON FUNCTION {} FROM PUBLIC", signature));
  }

  struct Trigger {
    TriggerRole role;
    std::string event;
    std::string body;
    std::string_view variables;
    std::string_view settings;
    std::string scope = "ROW";
  };

  void addTrigger(const Trigger& trigger) {
    if (trigger.body.empty()) return;
    const std::string& name = table_.trigger(trigger.role);
    const std::string function = nameOf(name) + "()";
    addFunction(trigger.role, function, "trigger", trigger.settings,
                fmt::format("{}BEGIN\n{}  RETURN NEW;\nEND", trigger.variables, trigger.body));
    ddl_.add(ObjectKind::Trigger, table_.name, name,
             fmt::format("CREATE TRIGGER {} {} ON {}\nFOR EACH {} EXECUTE FUNCTION {}", name, trigger.event, name_,
                         trigger.scope, function));
  }

  const Dialect& dialect_ = postgresqlDialect();
  const Schema& schema_;
  const Table& table_;
  std::string name_;
  std::string sequence_;
  Ddl ddl_;
};

// otintegrity compares these with what a release made, so their text must not change.
class FirstPostgresqlTriggers : PostgresqlTriggers {
 public:
  FirstPostgresqlTriggers(const Schema& schema, const Table& table) : PostgresqlTriggers(schema, table) {}

  Ddl make() && {
    std::string numbering = fmt::format("  PERFORM nextval('{}');\n", sequence_);
    for (const std::string& control : controlColumnNames(table_)) {
      numbering +=
          fmt::format("  IF coalesce(NEW.{0}, 0) = 0 THEN NEW.{0} := currval('{1}'); END IF;\n", control, sequence_);
    }
    std::string parents;
    std::string moves;
    for (const Link& link : table_.links) {
      std::string move;
      if (hasAutomaticParent(schema_.plan, link)) {
        move = fmt::format("  {}\n    ON CONFLICT DO NOTHING;\n", dialect_.insertMissingParent(schema_, table_, link));
        parents += move;
      }
      if (link.placeColumn) {
        move += fmt::format("  IF NEW.{0} IN (0, OLD.{0}) THEN NEW.{0} := nextval('{1}'); END IF;\n",
                            column(*link.placeColumn), sequence_);
      }
      moves += ifThen(fmt::format("NEW.{0} <> OLD.{0}", column(link.column)), move);
    }
    addTrigger({TriggerRole::Insert, "BEFORE INSERT", numbering});
    addTrigger({TriggerRole::Parents, "BEFORE INSERT", parents});
    addTrigger({TriggerRole::Update, "BEFORE UPDATE OF " + linkColumnList(table_), moves});
    return std::move(ddl_);
  }
};

// A plan is made once in a session, perhaps while a table is tiny, and must still suit it when it has grown.
constexpr std::string_view kIndexedPlans =
    "\nSET enable_seqscan = off SET jit = off SET plan_cache_mode = force_generic_plan";
// The server sets up each expression anew in each transaction, so these start as NULL, and the bodies have few.
constexpr std::string_view kTriggerVariables =
    "DECLARE request$ bigint; tries$ int; place$ bigint; after$ bigint; found$ bigint;\n"
    "  hex$ text COLLATE \"C\"; precedes$ boolean; unchecked$ boolean; blind$ boolean;\n";
constexpr std::string_view kDistinct = "IS DISTINCT FROM";

class SecondPostgresqlTriggers : PostgresqlTriggers {
 public:
  SecondPostgresqlTriggers(const Schema& schema, const Table& table)
      : PostgresqlTriggers(schema, table), number_(column(table.sequenceColumn())) {}

  Ddl make() && {
    const bool isChild = table_.kind == TableKind::Child;
    if (isChild) addSequence(table_.placeSequenceName);
    if (!table_.links.empty()) {
      addFunction(TriggerRole::Count, countFunctionOf(schema_, table_), "bigint",
                  fmt::format("{} SET lock_timeout = 0", kIndexedPlans), countFunctionBody(schema_, table_));
    }
    // The parents' trigger fires first, by its name, so what must come first goes there if it exists.
    std::string opening = ifThen(fmt::format("NEW.{} IN ({}, {})", number_, RecordRequest{false, true}.number(),
                                             RecordRequest{true, true}.number()),
                                 checkParents());
    for (std::size_t i = 0; i < table_.links.size(); ++i) {
      if (table_.links[i].sortField) opening += SortedPlaces(schema_, table_, i).lockChain();
    }
    std::string parents;
    for (const Link& link : table_.links) parents += provideParent(link);
    add(TriggerRole::Insert, "BEFORE INSERT", beforeInsert(parents.empty() ? opening : ""));
    add(TriggerRole::Parents, "BEFORE INSERT", parents.empty() ? "" : opening + parents);
    add(TriggerRole::Update, "BEFORE UPDATE OF " + columnList(table_, watchedColumns(table_)), beforeUpdate());
    if (!table_.links.empty()) {
      add(TriggerRole::AfterInsert, "AFTER INSERT", placeParkedRow() + logChanges("NEW", 1));
      addAfterUpdate();
    }
    if (!isChild) return std::move(ddl_);
    add(TriggerRole::Delete, "AFTER DELETE", afterDelete());
    add(TriggerRole::Truncate, "AFTER TRUNCATE", forgetRows(CatalogTable::Chain) + forgetRows(CatalogTable::Freed),
        "STATEMENT");
    return std::move(ddl_);
  }

 private:
  void add(TriggerRole role, const std::string& event, const std::string& body, const std::string& scope = "ROW") {
    addTrigger({role, event, body, kTriggerVariables, kIndexedPlans, scope});
  }

  [[nodiscard]] std::string nextPlace() const { return fmt::format("nextval('{}')", nameOf(table_.placeSequenceName)); }
  [[nodiscard]] std::string moved(const Link& link) const { return anyChanged(table_, {link.column}, kDistinct); }
  [[nodiscard]] std::string newKey(const Link& link) const { return "NEW." + column(link.column); }
  [[nodiscard]] std::string isRequest() const {
    return fmt::format("NEW.{} BETWEEN {} AND {}", number_, RecordRequest().number(),
                       RecordRequest{true, true}.number());
  }

  // Without the lock, libot could delete the parent between this trigger and the foreign key's check. The tries are
  // counted because a user's trigger may swallow the new parent, which the foreign key then reports.
  [[nodiscard]] std::string provideParent(const Link& link) const {
    if (!hasAutomaticParent(schema_.plan, link)) return "";
    const Table& parent = *schema_.plan.find(link.parent);
    return fmt::format(
        "  LOOP\n    PERFORM FROM {0} WHERE {1} = {2} FOR KEY SHARE;\n    EXIT WHEN FOUND;\n"
        "    INSERT INTO {0} ({1}) VALUES ({2}) ON CONFLICT DO NOTHING;\n"
        "    tries$ := coalesce(tries$, 0) + 1;\n    EXIT WHEN FOUND OR tries$ > 100;\n  END LOOP;\n",
        nameOf(parent), parent.key().name, newKey(link));
  }

  // TurboIMAGE compares keys by their bytes, so a parent whose key has kept bytes is not this row's.
  [[nodiscard]] std::string checkParents() const {
    std::vector<std::string> tests;
    for (const Link& link : linksWithParents(schema_.plan, table_)) {
      const Table& parent = *schema_.plan.find(link.parent);
      const bool isAutomatic = parent.kind == TableKind::AutomaticParent;
      const bool isExact = isAlwaysExact(parent.key().stored.encoding);
      if (isAutomatic && isExact) continue;
      const std::string isUsual =
          isExact ? "true"
                  : fmt::format(
                        "(SELECT 1 FROM {} k WHERE k.TABLE_NAME = '{}' AND k.SEQ_NO = p.{} AND k.COLUMN_NAME = '{}') "
                        "IS NULL",
                        nameOf(catalogTable(CatalogTable::Kept)), parent.name,
                        parent.columns[parent.sequenceColumn()].name, parent.key().name);
      tests.push_back(fmt::format("coalesce((SELECT {}\n    FROM {} p WHERE p.{} = {}), {})", isUsual, nameOf(parent),
                                  parent.key().name, newKey(link), isAutomatic));
    }
    if (tests.empty()) return "";
    return ifThen(fmt::format("NOT ({})", join(tests, "\n    AND ")), leaveToLibot());
  }

  [[nodiscard]] std::string beforeInsert(const std::string& opening) const {
    std::string lines = opening;
    if (table_.kind == TableKind::Child) {
      lines +=
          ifThen(isRequest(),
                 fmt::format("  request$ := NEW.{0} - ({1});\n  NEW.{0} := 0;\n  unchecked$ := request$ & {2} > 0;\n",
                             number_, RecordRequest::kBase, RecordRequest::kUnchecked));
    }
    const auto fillIn = [](const std::string& control, const std::string& value) {
      return fmt::format("  NEW.{0} := coalesce(nullif(NEW.{0}, 0), {1});\n", control, value);
    };
    std::string unsorted;
    for (std::size_t i = 0; i < table_.links.size(); ++i) {
      const Link& link = table_.links[i];
      if (link.sortField) {
        lines += SortedPlaces(schema_, table_, i).beforeInsert();
      } else if (link.placeColumn) {
        unsorted += fillIn(column(*link.placeColumn), "place$");
      }
    }
    if (!unsorted.empty()) lines += fmt::format("  place$ := {};\n{}", nextPlace(), unsorted);
    if (table_.kind == TableKind::Child)
      lines += ifThen(fmt::format("request$ & {} > 0", RecordRequest::kReusesFreed), reuseFreedRecord());
    lines += fillIn(number_, fmt::format("nextval('{}')", sequence_));
    for (const ColumnIndex derived : table_.columnsWith(ColumnRole::Derived))
      lines += ifThen(fmt::format("NEW.{} IS NULL", column(derived)), derive(derived));
    return lines;
  }

  [[nodiscard]] std::string derive(ColumnIndex derived) const {
    return fmt::format("  NEW.{} := {};\n", column(derived), dialect_.formulas()->derivedValue(table_, derived, "NEW"));
  }

  [[nodiscard]] std::string reuseFreedRecord() const {
    return fmt::format(
        "  DELETE FROM {0} WHERE TABLE_NAME = '{1}' AND (FREED_NO, SEQ_NO) = (SELECT FREED_NO, SEQ_NO FROM {0}\n"
        "      WHERE TABLE_NAME = '{1}' ORDER BY FREED_NO DESC, SEQ_NO DESC LIMIT 1 FOR UPDATE SKIP LOCKED)\n"
        "    RETURNING SEQ_NO INTO found$;\n  NEW.{2} := found$;\n",
        nameOf(catalogTable(CatalogTable::Freed)), table_.name, number_);
  }

  [[nodiscard]] std::string beforeUpdate() const {
    std::string lines;
    for (const ColumnIndex derived : table_.columnsWith(ColumnRole::Derived)) {
      lines += ifThen(fmt::format("{0} AND NEW.{1} IS NOT DISTINCT FROM OLD.{1}",
                                  anyChanged(table_, sourcesOf(table_, derived), kDistinct), column(derived)),
                      derive(derived));
    }
    if (table_.links.empty()) return lines;
    lines += fmt::format(
        "  unchecked$ := coalesce(strpos(current_setting('{}', true), '{}') > 0, false)\n"
        "    AND pg_trigger_depth() = 1;\n",
        kUpkeepSetting, kUncheckedWord);
    lines += ifThen("unchecked$", checkParents());
    for (std::size_t i = 0; i < table_.links.size(); ++i) {
      if (!table_.links[i].sortField) continue;
      lines += ifThen(anyChanged(table_, columnsThatPlace(table_, table_.links[i]), kDistinct),
                      SortedPlaces(schema_, table_, i).lockChain());
    }
    for (const Link& link : table_.links) lines += ifThen(moved(link), provideParent(link));
    for (std::size_t i = 0; i < table_.links.size(); ++i) {
      const Link& link = table_.links[i];
      if (!link.placeColumn) continue;
      lines += ifThen(anyChanged(table_, columnsThatPlace(table_, link), kDistinct),
                      link.sortField ? SortedPlaces(schema_, table_, i).beforeUpdate()
                                     : fmt::format("  IF NEW.{0} IN (0, OLD.{0}) THEN NEW.{0} := {1}; END IF;\n",
                                                   column(*link.placeColumn), nextPlace()));
    }
    return lines;
  }

  [[nodiscard]] std::string placeParkedRow() const {
    std::string lines;
    for (std::size_t i = 0; i < table_.links.size(); ++i) {
      if (table_.links[i].sortField) lines += SortedPlaces(schema_, table_, i).placeParkedRow();
    }
    return lines;
  }

  [[nodiscard]] std::string logChanges(const std::string& row, int entries) const {
    std::vector<CountChange> changes;
    for (std::size_t i = 0; i < table_.links.size(); ++i)
      changes.push_back({i, fmt::format("{}.{}", row, column(table_.links[i].column)), entries});
    return changes.empty() ? "" : logCountChanges(schema_, table_, changes);
  }

  void addAfterUpdate() {
    std::vector<CountChange> changes;
    std::vector<std::string> moves;
    std::vector<std::string> parked;
    std::vector<ColumnIndex> columns = watchedColumns(table_);
    std::string prunes;
    for (std::size_t i = 0; i < table_.links.size(); ++i) {
      const Link& link = table_.links[i];
      changes.push_back({i, "OLD." + column(link.column), -1, moved(link)});
      changes.push_back({i, newKey(link), 1, moved(link)});
      moves.push_back(moved(link));
      prunes += ifThen(moved(link), prune(link));
      if (!link.sortField) continue;
      columns.push_back(link.placeColumn.value_or(0));
      parked.push_back(fmt::format(" OR NEW.{} < 0", column(columns.back())));
    }
    add(TriggerRole::AfterUpdate, "AFTER UPDATE OF " + columnList(table_, columns),
        placeParkedRow() + ifThen(join(moves, " OR "), logCountChanges(schema_, table_, changes) + forLibot(prunes)),
        fmt::format("ROW WHEN ({}{})", join(moves, " OR "), join(parked, "")));
  }

  static std::string forLibot(const std::string& lines) {
    return ifThen(fmt::format("current_setting('{}', true) <> '' AND pg_trigger_depth() = 1", kUpkeepSetting), lines);
  }

  // The first lock keeps two who delete the last two children from each seeing the other's. The second waits for
  // whoever is adding a child, so it is taken only once the parent looks childless.
  [[nodiscard]] std::string prune(const Link& link) const {
    if (!hasAutomaticParent(schema_.plan, link)) return "";
    const Table& parent = *schema_.plan.find(link.parent);
    const std::string key = "OLD." + column(link.column);
    const std::string row = fmt::format("FROM {} WHERE {} = {}", nameOf(parent), parent.key().name, key);
    const std::string isChildless = fmt::format("NOT ({})", hasChildren(dialect_, schema_, parent, key));
    const std::string remove = fmt::format(
        "  PERFORM {0} FOR UPDATE;\n  WITH gone$ AS (DELETE {0} AND {1} RETURNING {2})\n"
        "  DELETE FROM {3} WHERE TABLE_NAME = '{4}' AND SEQ_NO = (TABLE gone$);\n",
        row, isChildless, parent.columns[parent.sequenceColumn()].name, nameOf(catalogTable(CatalogTable::Kept)),
        parent.name);
    return ifThen(fmt::format("strpos(current_setting('{}'), ' {} ') > 0", kUpkeepSetting, raw(parent.id)),
                  fmt::format("  PERFORM {} FOR NO KEY UPDATE;\n{}", row, ifThen(isChildless, remove)));
  }

  [[nodiscard]] std::string afterDelete() const {
    std::string upkeep = fmt::format(
        "  WITH gone$ AS (DELETE FROM {0} WHERE TABLE_NAME = '{1}' AND SEQ_NO = OLD.{2})\n"
        "  INSERT INTO {3} VALUES ('{1}', coalesce((SELECT FREED_NO FROM {3} WHERE TABLE_NAME = '{1}'\n"
        "    ORDER BY FREED_NO DESC LIMIT 1), 0) + 1, OLD.{2});\n",
        nameOf(catalogTable(CatalogTable::Kept)), table_.name, number_, nameOf(catalogTable(CatalogTable::Freed)));
    for (const Link& link : table_.links) upkeep += prune(link);
    return logChanges("OLD", -1) + forLibot(upkeep);
  }

  [[nodiscard]] std::string forgetRows(CatalogTable side) const {
    return fmt::format("  DELETE FROM {} WHERE TABLE_NAME = '{}';\n", nameOf(catalogTable(side)), table_.name);
  }

  const std::string& number_;
};

}  // namespace

Ddl postgresqlAutomation(const Schema& schema, const Table& table) {
  if (schema.plan.format == CatalogFormat::First) return FirstPostgresqlTriggers(schema, table).make();
  return SecondPostgresqlTriggers(schema, table).make();
}

}  // namespace tf
