// A writer never updates a count. It adds a row to OT_CHAIN for its change, if the chain has a stored count, and such
// rows are summed now and then. A count is first stored by whoever asks for it, under an advisory lock on the table
// that every writer holds in shared mode. A writer that cannot get that lock, or whose snapshot may be too old to
// show a new count, adds its rows regardless.
#include "core/dialects/postgresql_chain_counts.h"

#include <fmt/core.h>

#include "core/base/text.h"
#include "core/dialects/call_sql.h"
#include "core/dialects/trigger_parts.h"
#include "core/plan/catalog_tables.h"

namespace tf {
namespace {

// The lock's second key is the table's oid. With 0 as the second, it is the latch of libot's lock table.
constexpr std::int32_t kCountLockKey = 0x4F600000;
constexpr std::string_view kSeesCommits = "current_setting('transaction_isolation') = 'read committed'";

// A reader sums up to 32 changes as it goes. A trigger's call, at depth 1, only adds up changes: the statement's other
// rows may still have theirs to log, so it cannot count. A transaction that has done so many times drops the count,
// since its own dead rows would make each sum slower than the last. Writers that overlap never leave the lock free, so
// a caller sometimes waits for it, as often as that costs no more than the counting does. The count is only a cache,
// and no failure to store it may fail a read.
constexpr std::string_view kCountFunction = R"(DECLARE
  key$ bytea := CASE $1 {keys} END;
  total$ bigint; parts$ bigint; stored$ boolean; sums$ int;
BEGIN
  SELECT sum(ENTRIES), count(*), coalesce(min(PART_NO) = {part}, false) INTO total$, parts$, stored$
    FROM {chains} WHERE {chain} AND PART_NO >= {part};
  IF stored$ AND parts$ <= 32 THEN RETURN total$; END IF;
  IF NOT stored$ THEN
    IF pg_trigger_depth() > 0 THEN RETURN NULL; END IF;
    total$ := {count};
    IF total$ < {long} THEN RETURN total$; END IF;
  END IF;
  IF NOT {sees_commits} OR current_setting('transaction_read_only') = 'on' THEN RETURN total$; END IF;
  BEGIN
    LOCK TABLE {chains} IN ROW EXCLUSIVE MODE NOWAIT;
    PERFORM set_config('lock_timeout', '20', true);
    IF stored$ THEN
      PERFORM FROM {chains} WHERE {chain} AND PART_NO = {part} FOR UPDATE SKIP LOCKED;
      IF NOT FOUND THEN RETURN total$; END IF;
      IF pg_trigger_depth() > 0 THEN
        sums$ := coalesce(nullif(current_setting('turboferry.sums', true), ''), '0')::int + 1;
        PERFORM set_config('turboferry.sums', sums$::text, true);
      END IF;
      IF sums$ > 16 THEN
        DELETE FROM {chains} WHERE {chain} AND PART_NO >= {part};
      ELSE
        WITH changes$ AS (DELETE FROM {chains} WHERE {chain} AND PART_NO > {part} RETURNING ENTRIES)
        UPDATE {chains} SET ENTRIES = ENTRIES + (SELECT coalesce(sum(c.ENTRIES), 0) FROM changes$ c)
          WHERE {chain} AND PART_NO = {part};
      END IF;
      RETURN total$;
    END IF;
    IF NOT pg_try_advisory_xact_lock({lock}, '{table}'::regclass::oid::int) THEN
      IF random() * 200000 > total$ THEN RETURN total$; END IF;
      PERFORM pg_advisory_xact_lock({lock}, '{table}'::regclass::oid::int);
    END IF;
    PERFORM FROM {chains} WHERE {chain} AND PART_NO = {part};
    IF FOUND THEN RETURN total$; END IF;
    WITH changes$ AS (DELETE FROM {chains} WHERE {chain} AND PART_NO > {part})
    INSERT INTO {chains} VALUES ('{name}', $1, key$, {part}, {count});
  EXCEPTION WHEN OTHERS THEN NULL;
  END;
  RETURN total$;
END)";

class PostgresqlCallSql final : public CallSql {
 public:
  [[nodiscard]] std::string withEntry(const std::string& hex) const override {
    return fmt::format("pg_catalog.set_config('{}', {}, true) IS NOT NULL", kEntrySetting, hex);
  }

  [[nodiscard]] std::string withUpkeep(const std::vector<TableId>& pruned, bool isUnchecked) const override {
    std::string list = fmt::format("{} ", isUnchecked ? kUncheckedWord : "");
    for (const TableId parent : pruned) list += fmt::format("{} ", raw(parent));
    return fmt::format("pg_catalog.set_config('{}', '{}', true) IS NOT NULL", kUpkeepSetting, list);
  }

  [[nodiscard]] std::string noteRecord(const std::string& number) const override {
    return fmt::format("pg_catalog.set_config('turboferry.record', CAST({} AS text), true)", number);
  }

  // As a subquery it is worked out once, and the planner makes no guess from its present value.
  [[nodiscard]] std::string notedRecord() const override {
    return "(SELECT CAST(nullif(pg_catalog.current_setting('turboferry.record', true), '') AS bigint))";
  }

  [[nodiscard]] std::string failUnless(const std::string& condition) const override {
    return fmt::format("CAST(CASE WHEN {} THEN '0' ELSE '{}' END AS integer)", condition, kStepByStep);
  }

  [[nodiscard]] std::string keptBytes(const Schema& schema, const Table& table,
                                      const std::string& record) const override {
    return fmt::format(
        "(SELECT string_agg(COLUMN_NAME || ' ' || encode(STORED_BYTES, 'hex') || ' ', '' ORDER BY COLUMN_NAME) "
        "FROM {} WHERE TABLE_NAME = '{}' AND SEQ_NO = {})",
        postgresqlDialect().qualified(schema.name, catalogTable(CatalogTable::Kept)), table.name, record);
  }
};

class PostgresqlChainKeeping final : public ChainKeeping {
 public:
  // These forms depend on none of the session's settings. Adding zero makes a negative zero positive.
  [[nodiscard]] std::string chainKey(const Column& column, const std::string& value) const override {
    switch (column.type.kind) {
      case SqlKind::Binary: return value;
      case SqlKind::Single:
      case SqlKind::Double: return fmt::format("float8send({}::float8 + 0)", value);
      case SqlKind::Date: return fmt::format("date_send({})", value);
      case SqlKind::Timestamp: return fmt::format("timestamp_send({})", value);
      default: return fmt::format("convert_to({}::text, getdatabaseencoding())", value);
    }
  }

  [[nodiscard]] std::string storedCount(const Schema& schema, const Table& table, std::size_t link,
                                        const std::string& value) const override {
    return fmt::format("{}({}, CAST({} AS text))", dialect().qualified(schema.name, table.trigger(TriggerRole::Count)),
                       link + 1, value);
  }

  // The row is written, and not merely locked, so that a transaction whose snapshot misses a change to the chain
  // fails. It is written once in a transaction, since each version would slow the search for the next.
  [[nodiscard]] Statements lockChain(const Schema& schema, const Table& table, std::size_t link,
                                     const std::string& value) const override {
    return {fmt::format(
        "INSERT INTO {} AS c VALUES ('{}', {}, {}, {}, txid_current())\n"
        "    ON CONFLICT (TABLE_NAME, PATH_NO, CHAIN_KEY, PART_NO)\n"
        "    DO UPDATE SET ENTRIES = EXCLUDED.ENTRIES WHERE c.ENTRIES <> EXCLUDED.ENTRIES",
        chainTable(schema), table.name, link + 1, chainKey(table.columns[table.links[link].column], value), kLockPart)};
  }

  [[nodiscard]] const CallSql* callSql() const override { return &calls_; }

 protected:
  [[nodiscard]] const Dialect& dialect() const override { return postgresqlDialect(); }
  // Whoever next asks for a count stores it again.
  [[nodiscard]] Statements mendCounts(const Schema& schema, const Table& table) const override {
    return {forgetCounts(schema, table)};
  }

 private:
  PostgresqlCallSql calls_;
};

}  // namespace

const ChainKeeping& postgresqlChainKeeping() {
  static const PostgresqlChainKeeping kKeeping;
  return kKeeping;
}

// The subquery is a scalar one, so that the planner cannot make a join of it and read all of OT_CHAIN.
std::string logCountChanges(const Schema& schema, const Table& table, const std::vector<CountChange>& changes) {
  const ChainKeeping& keeping = postgresqlChainKeeping();
  const std::string sequence = postgresqlDialect().qualified(schema.name, table.placeSequenceName);
  std::vector<std::string> rows;
  std::vector<std::string> sums;
  for (const CountChange& change : changes) {
    const std::string key = keeping.chainKey(table.columns[table.links[change.link].column], change.key);
    rows.push_back(
        fmt::format("({}, {}, {})", change.link + 1,
                    change.condition.empty() ? key : fmt::format("CASE WHEN {} THEN {} END", change.condition, key),
                    change.entries));
    sums.push_back(keeping.storedCount(schema, table, change.link, change.key));
  }
  return fmt::format(
      "  blind$ := NOT (pg_try_advisory_xact_lock_shared({0}, TG_RELID::int) AND {1});\n"
      "  INSERT INTO {2} SELECT '{3}', path$, key$, nextval('{4}'), entries$\n"
      "    FROM (VALUES {5}) changes$ (path$, key$, entries$)\n"
      "    WHERE key$ IS NOT NULL AND (blind$ OR (SELECT true FROM {2} WHERE {6} AND PART_NO = {7}));\n"
      "  IF (CASE WHEN FOUND AND NOT blind$ THEN hashint8(currval('{4}')) % 64 = 0 END) THEN\n"
      "    PERFORM {8};\n  END IF;\n",
      kCountLockKey, kSeesCommits, keeping.chainTable(schema), table.name, sequence, join(rows, ",\n      "),
      ChainKeeping::rowsOfChain(table, "path$", "key$"), kCountPart, join(sums, ", "));
}

std::string countFunctionOf(const Schema& schema, const Table& table) {
  return postgresqlDialect().qualified(schema.name, table.trigger(TriggerRole::Count)) + "(integer, text)";
}

std::string countFunctionBody(const Schema& schema, const Table& table) {
  const Dialect& dialect = postgresqlDialect();
  const ChainKeeping& keeping = postgresqlChainKeeping();
  const std::string name = dialect.qualified(schema.name, table);
  std::vector<std::string> keys;
  std::string counts;
  for (std::size_t i = 0; i < table.links.size(); ++i) {
    const Column& column = table.columns[table.links[i].column];
    const std::string value = castFor(dialect, column, "$2");
    keys.push_back(fmt::format("WHEN {} THEN {}", i + 1, keeping.chainKey(column, value)));
    counts +=
        fmt::format("\n      WHEN {} THEN (SELECT count(*) FROM {} WHERE {} = {})", i + 1, name, column.name, value);
  }
  return fmt::format(kCountFunction, fmt::arg("keys", join(keys, "\n    ")), fmt::arg("part", kCountPart),
                     fmt::arg("chains", keeping.chainTable(schema)),
                     fmt::arg("chain", ChainKeeping::rowsOfChain(table, "$1", "key$")),
                     fmt::arg("count", fmt::format("CASE $1{} END", counts)), fmt::arg("long", kLongChain),
                     fmt::arg("sees_commits", kSeesCommits), fmt::arg("lock", kCountLockKey), fmt::arg("table", name),
                     fmt::arg("name", table.name));
}

}  // namespace tf
