#include "core/engines/postgresql/pg_live_edit.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/dialects/guards.h"
#include "core/dialects/postgresql_replication.h"
#include "core/engines/postgresql/pg_session.h"

namespace tf {
namespace {

// The server's counts for this transaction need no right to read the tables, and cover a cascade of any depth.
constexpr std::string_view kRowsTouched = R"(
  SELECT DISTINCT conrelid::regclass::text,
      pg_stat_get_xact_tuples_deleted(conrelid) + pg_stat_get_xact_tuples_updated(conrelid)
    FROM pg_catalog.pg_constraint WHERE contype = 'f' AND (confdeltype IN ('c', 'n', 'd') OR confupdtype IN ('c', 'n', 'd'))
      AND conrelid NOT IN (SELECT to_regclass(unnest(string_to_array($1::text, ',')))::oid))";

// A publication has had a row filter and a column list only since version 15.
constexpr std::string_view kRestrictedTables = R"(
  SELECT relname FROM pg_catalog.pg_class c WHERE relnamespace = to_regnamespace($1) AND relkind = 'r'
    AND (relreplident = 'n'
      OR c.oid IN (SELECT prrelid FROM pg_catalog.pg_publication_rel r
        WHERE jsonb_strip_nulls(to_jsonb(r)) ?| '{prqual,prattrs}')
      OR NOT (has_table_privilege(c.oid, 'INSERT') AND has_table_privilege(c.oid, 'UPDATE')
        AND has_table_privilege(c.oid, 'DELETE'))))";

// The server checks rights and the replica identity for EXPLAIN as it does for the statement itself.
std::optional<std::string> whyRefused(Connection& connection, const std::string& statement) {
  std::optional<std::string> reason;
  connection.execute("SAVEPOINT trial");
  try {
    connection.execute("EXPLAIN " + statement);
  } catch (const Error& error) {
    reason = error.what();
  }
  connection.executeAll({"ROLLBACK TO trial", "RELEASE trial"});
  return reason;
}

class PgLiveEdit final : public LiveEdit {
 public:
  PgLiveEdit(std::unique_ptr<Connection> connection, EditPurpose purpose)
      : connection_(std::move(connection)), purpose_(purpose) {
    connection_->execute(
        "SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'");
    // At the usual random_page_cost, a change to one row in a hundred would scan the table for each of its statements.
    connection_->executeAll({"SET jit = off", "SET random_page_cost = 1"});
  }

  Connection& connection() override { return *connection_; }

  void begin(const Schema& schema) override {
    schema_ = lowerCase(schema.name);
    // Setting a replica identity shuts the catalog's readers out until its transaction ends, so a change commits that
    // first. A rehearsal must be able to undo it.
    if (purpose_ == EditPurpose::Rehearsal) transaction_.emplace(*connection_, Intent::Write);
    connection_->execute(identifyCatalogRows(schema.name));
    if (purpose_ == EditPurpose::Change) transaction_.emplace(*connection_, Intent::Write);
    connection_->execute(lockAllTablesSql(schema));
  }

  // If the reader queued behind someone who waits for the edit's locks, the edit would wait for the reader in turn.
  // The server cannot see that deadlock, so the reader takes all its locks now or gives up.
  bool admitReader(Connection& reader, const Schema& schema) override {
    reader.begin(Intent::Read);
    try {
      reader.execute(fmt::format("LOCK TABLE {} IN ACCESS SHARE MODE NOWAIT", tablesToLock(schema)));
    } catch (const Error&) {
      return false;
    }
    return true;
  }

  void commit() override {
    notifyReaders(*connection_, schema_);
    if (transaction_) transaction_->commit();
    transaction_.reset();
  }

  Obstacles obstaclesToWrites(const Schema& schema, const PlannedWrites& writes) override {
    Obstacles obstacles;
    for (const Table* table : restrictedTables(*connection_, schema)) {
      const std::string name = lowerCase(dialect_.qualified(schema.name, *table));
      const auto attempt = [&](std::string_view verb, const std::string& statement) {
        const std::optional<std::string> reason = whyRefused(*connection_, statement);
        if (!reason) return;
        const bool hasRight =
            connection_->integer("SELECT has_table_privilege($1::text, $2::text)::int", textRow(name, verb)) != 0;
        obstacles.push_back({fmt::format("{} takes no {} ({})", name, verb, *reason),
                             hasRight
                                 ? "make its replica identity agree with its publications' row filters and column lists"
                                 : fmt::format("grant {} on it to this logon", verb)});
      };
      const WriteKinds kinds = writes(*table);
      if (kinds.inserts) attempt("INSERT", fmt::format("INSERT INTO {} DEFAULT VALUES", name));
      if (kinds.updates) attempt("UPDATE", fmt::format("UPDATE {0} SET {1} = {1}", name, table->columns.front().name));
      if (kinds.deletes) attempt("DELETE", "DELETE FROM " + name);
    }
    return obstacles;
  }

  void watchUsersConstraints(const Schema& schema) override { touchedBefore_ = rowsTouched(schema); }

  std::vector<Cascade> enforceUsersConstraints(const Schema& schema) override {
    connection_->execute("SET CONSTRAINTS ALL IMMEDIATE");
    std::vector<Cascade> cascades;
    for (const auto& [table, rows] : rowsTouched(schema)) {
      if (rows > touchedBefore_[table]) cascades.push_back({table, rows - touchedBefore_[table]});
    }
    return cascades;
  }

  void suspendAutomation(const Schema& schema, const Table& table) override {
    switchTriggers(schema, table, "DISABLE");
  }

  void resumeAutomation(const Schema& schema, const Table& table) override {
    switchTriggers(schema, table, "ENABLE");
    connection_->executeAll(dialect_.raiseSequence(schema, table));
  }

  // Without statistics, the server would take the few rows for many, and read the whole table to join them.
  void analyze(std::string_view temporary, std::string_view column) override {
    connection_->execute(fmt::format("ANALYZE {} ({})", temporary, column));
  }

  [[nodiscard]] std::string valuesFrom(std::string_view temporary, const std::vector<std::string>& columns,
                                       std::string_view sequence) const override {
    return fmt::format("ROW(s.{0}) FROM {1} s WHERE t.{2} = s.{2}", join(columns, ", s."), temporary, sequence);
  }

  void alterColumns(const Schema& schema, const Table& before, const Table& after) override {
    const std::string name = dialect_.qualified(schema.name, after);
    const auto sameEncoding = [](const Column& a, const Column& b) { return a.stored.encoding == b.stored.encoding; };
    // A published table takes no UPDATE without a replica identity, and its primary key is gone for now.
    if (!std::ranges::equal(before.columns, after.columns, sameEncoding))
      connection_->execute(fmt::format("ALTER TABLE {} REPLICA IDENTITY FULL", name));
    std::vector<std::string> steps;
    for (ColumnIndex i = 0; i < after.columns.size(); ++i) {
      const Column& column = after.columns[i];
      if (before.columns[i].nullable != column.nullable)
        steps.push_back(fmt::format("ALTER {} DROP NOT NULL", column.name));
      if (const std::string fallback = dialect_.defaultOf(after, i); fallback != dialect_.defaultOf(before, i)) {
        steps.push_back(
            fmt::format("ALTER {} {}", column.name, fallback.empty() ? "DROP DEFAULT" : "SET DEFAULT " + fallback));
      }
      if (before.columns[i].type == column.type) continue;
      // The caller updates the values. Until then they need only pass the column's guard.
      const ByteBuffer zeros(column.type.length);
      steps.push_back(
          fmt::format("ALTER {} TYPE {} USING {}", column.name, dialect_.typeName(column.type),
                      column.type.kind == SqlKind::Binary ? dialect_.literal(Cell::ofBinary(zeros)) : "''"));
    }
    const std::vector<Guard> were = guardsOf(dialect_, before);
    const std::vector<Guard> are = guardsOf(dialect_, after);
    std::vector<std::string> drops;
    std::vector<std::string> additions;
    for (const Guard& guard : were) {
      if (std::ranges::count(are, guard) == 0) drops.push_back("DROP CONSTRAINT IF EXISTS " + guard.name);
    }
    for (const Guard& guard : are) {
      if (std::ranges::count(were, guard) == 0) additions.push_back("ADD " + constraintOf(guard));
    }
    for (const std::vector<std::string>& actions : {drops, steps, additions}) {
      if (!actions.empty()) connection_->execute(fmt::format("ALTER TABLE {} {}", name, join(actions, ", ")));
    }
  }

  void executeAsOwner(const Schema& schema, const Statements& statements) override {
    const Statements setRole = setRoleToOwner(*connection_, schema);
    connection_->executeAll(setRole);
    connection_->executeAll(statements);
    if (!setRole.empty()) connection_->execute("SET LOCAL role TO DEFAULT");
  }

 private:
  using RowsByTable = std::map<std::string, std::uint64_t>;

  RowsByTable rowsTouched(const Schema& schema) {
    RowsByTable touched;
    for (const auto rows = connection_->query(std::string(kRowsTouched), textRow(tablesToLock(schema))); rows->next();)
      touched.emplace(rows->row()[0].text(), static_cast<std::uint64_t>(rows->row()[1].integer()));
    return touched;
  }

  // Dropping a trigger would shut readers out, and disabling it does not. A table on which a user's deferred constraint
  // is pending cannot be altered, even to no effect.
  void switchTriggers(const Schema& schema, const Table& table, std::string_view action) {
    const std::string name = dialect_.qualified(schema.name, table);
    for (const std::string& trigger :
         connection_->texts("SELECT upper(tgname) FROM pg_catalog.pg_trigger WHERE tgrelid = to_regclass($1) "
                            "AND (tgenabled = 'D') = ($2 = 'ENABLE')",
                            textRow(name, action))) {
      if (std::find(table.triggerNames.begin(), table.triggerNames.end(), trigger) != table.triggerNames.end())
        connection_->execute(fmt::format("ALTER TABLE {} {} TRIGGER {}", name, action, trigger));
    }
  }

  const Dialect& dialect_ = postgresqlDialect();
  std::unique_ptr<Connection> connection_;
  EditPurpose purpose_;
  std::optional<Transaction> transaction_;
  std::string schema_;
  RowsByTable touchedBefore_;
};

}  // namespace

std::unique_ptr<LiveEdit> editPostgresql(std::unique_ptr<Connection> connection, EditPurpose purpose) {
  return std::make_unique<PgLiveEdit>(std::move(connection), purpose);
}

Tables restrictedTables(Connection& connection, const Schema& schema) {
  const std::vector<std::string> names =
      connection.texts(std::string(kRestrictedTables), textRow(lowerCase(schema.name)));
  Tables tables;
  for (const Table& table : schema.plan.tables) {
    if (std::ranges::count(names, lowerCase(table.name)) > 0) tables.push_back(&table);
  }
  return tables;
}

Statements setRoleToOwner(Connection& connection, const Schema& schema) {
  return connection.texts(
      "SELECT 'SET LOCAL ROLE ' || relowner::regrole FROM pg_catalog.pg_class WHERE oid = to_regclass($1)",
      textRow(postgresqlDialect().qualified(schema.name, catalogTable(CatalogTable::Database))));
}

}  // namespace tf
