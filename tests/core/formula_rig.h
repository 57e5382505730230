// Runs the formulas of one table in a trigger, on a real engine.
#pragma once

#include <algorithm>
#include <cmath>

#include "core/base/text.h"
#include "core/dialects/formulas.h"
#include "core/plan/catalog_tables.h"
#include "support/postgres_server.h"
#include "support/test_database.h"

namespace tf::test {

// What a trigger computed for one row.
struct Computed {
  // All fields' hex, joined.
  std::string withoutKept;
  std::string withKept;
  TextRow derived;
};

// A table whose trigger copies the result of every formula into another table.
class FormulaRig {
 public:
  explicit FormulaRig(Engine engine, std::string_view encoding = "UTF8")
      : engine_(engine), dialect_(dialectOf(engine)), limits_(dialect_.limits()) {
    if (engine == Engine::Postgresql) {
      PostgresServer& server = PostgresServer::shared();
      url_ = server.url(
          server.createDatabase(fmt::format("ENCODING '{}' LC_COLLATE 'C' LC_CTYPE 'C' TEMPLATE template0", encoding)));
      limits_.textLengthCountsBytes = encoding == "SQL_ASCII";
    } else {
      database_.emplace(engine, "");
    }
    for (const std::string& statement : dialect_.provideSchema("S")) run(statement);

    run(dialect_.createTable(schema_, catalogTable(CatalogTable::Kept)));
  }

  [[nodiscard]] Engine engine() const { return engine_; }
  [[nodiscard]] const EngineLimits& limits() const { return limits_; }

  void create(const Table& table) {
    table_ = table;
    Table results{.name = "R", .kind = TableKind::Child};
    std::vector<std::string> values;
    for (const KeptBytes kept : {KeptBytes::Ignore, KeptBytes::Apply}) {
      for (const FieldId field : fields()) {
        results.columns.push_back({fmt::format("H{}", values.size()), {SqlKind::Text, 2 * table.recordBytes}});
        values.push_back(formulas().storedHex(schema_, table, field, "NEW", kept));
      }
    }
    for (const ColumnIndex i : table.columnsWith(ColumnRole::Derived)) {
      results.columns.push_back(table.columns[i]);
      values.push_back(formulas().derivedValue(table, i, "NEW"));
    }
    results.columns.push_back(table.columns[table.sequenceColumn()]);
    values.emplace_back("NEW.SEQ");
    run(fmt::format("DROP TABLE IF EXISTS {}; DROP TABLE IF EXISTS {}; DELETE FROM {}; {}; {}; {}", name("T"),
                    name("R"), name("OT_KEPT"), dialect_.createTable(schema_, table),
                    dialect_.createTable(schema_, results), triggerFor(values)));
  }

  void insert(const std::vector<std::string>& rows, const std::vector<std::string>& keptRows = {}) {
    std::string sql;
    if (engine_ == Engine::Postgresql) {
      sql =
          "SET DateStyle = 'German, DMY'; SET extra_float_digits = -10; SET bytea_output = escape;"
          "SET standard_conforming_strings = off; SET TimeZone = 'FAR-13';";
    }
    if (!keptRows.empty()) sql += fmt::format("INSERT INTO {} VALUES ({});", name("OT_KEPT"), join(keptRows, "), ("));
    for (const std::string& row : rows) sql += fmt::format("INSERT INTO {} VALUES ({});", name("T"), row);
    run(fmt::format("BEGIN; {} COMMIT", sql));
  }

  // Unlike the dialect's, a real needs no shell.
  [[nodiscard]] std::string literal(const Cell& cell) const {
    if (engine_ != Engine::Sqlite || cell.kind() != Cell::Kind::Real || std::isinf(cell.real()))
      return dialect_.rowLiteral(cell);
    int exponent = 0;
    std::string product = fmt::format("{:.0f} * 1.0", std::ldexp(std::frexp(cell.real(), &exponent), 53));
    for (exponent -= 53; exponent != 0; exponent -= std::clamp(exponent, -60, 60))
      product += fmt::format(" {} (1 << {})", exponent > 0 ? '*' : '/', std::min(std::abs(exponent), 60));
    return product;
  }

  [[nodiscard]] std::vector<Computed> results() const {
    std::vector<Computed> all;
    const auto count = std::ssize(fields());
    for (const TextRow& row : run(fmt::format("SELECT * FROM {} ORDER BY SEQ", name("R"))).rows) {
      const auto at = row.begin();
      all.push_back(
          {join({at, at + count}, ""), join({at + count, at + 2 * count}, ""), {at + 2 * count, row.end() - 1}});
    }
    return all;
  }

  // The same as Computed::withKept, from a query with an alias.
  [[nodiscard]] TextRow selectedHex() const {
    std::vector<std::string> values;
    for (const FieldId field : fields())
      values.push_back(formulas().storedHex(schema_, table_, field, "p", KeptBytes::Apply));
    TextRow all;
    for (const TextRow& row : run(fmt::format("SELECT {} FROM {} p ORDER BY SEQ", join(values, ", "), name("T"))).rows)
      all.push_back(join(row, ""));
    return all;
  }

 private:
  static const Dialect& dialectOf(Engine engine) {
    if (engine == Engine::Sqlite) return sqliteDialect();
    return engine == Engine::Postgresql ? postgresqlDialect() : mysqlDialect();
  }
  [[nodiscard]] const Formulas& formulas() const {
    if (engine_ == Engine::Sqlite) return sqliteFormulas();
    return engine_ == Engine::Postgresql ? postgresqlFormulas() : mysqlFormulas();
  }
  [[nodiscard]] std::string name(std::string_view table) const { return dialect_.qualified("S", table); }
  [[nodiscard]] std::vector<FieldId> fields() const {
    std::vector<FieldId> all;
    for (std::uint16_t i = 1; !table_.columnsOf(FieldId{i}).empty(); ++i) all.push_back(FieldId{i});
    return all;
  }

  // NOLINTNEXTLINE(modernize-use-nodiscard): statements are run for their effect too.
  QueryResult run(const std::string& sql) const { return database_ ? database_->query(sql) : queryPostgres(url_, sql); }

  [[nodiscard]] std::string triggerFor(std::vector<std::string> values) const {
    // A real trigger has a formula within subqueries, so it must leave some of SQLite's parser stack free.
    const std::size_t spare = engine_ == Engine::Sqlite ? 30 : 0;
    for (std::string& value : values) value.insert(0, spare, '(').append(spare, ')');
    const std::string insert = fmt::format("INSERT INTO {} VALUES ({});", name("R"), join(values, ",\n  "));
    if (engine_ != Engine::Postgresql)
      return fmt::format("CREATE TRIGGER {} AFTER INSERT ON {} FOR EACH ROW BEGIN {} END", name("G"), name("T"),
                         insert);
    return fmt::format(
        "CREATE OR REPLACE FUNCTION S.G() RETURNS trigger LANGUAGE plpgsql SET search_path = pg_catalog AS $body$\n"
        "BEGIN {} RETURN NEW; END $body$; CREATE TRIGGER G BEFORE INSERT ON S.T FOR EACH ROW EXECUTE FUNCTION S.G()",
        insert);
  }

  Engine engine_;
  const Dialect& dialect_;
  EngineLimits limits_;
  std::optional<TestDatabase> database_;
  std::string url_;
  Plan plan_;
  Schema schema_{plan_, "S"};
  Table table_;
};

}  // namespace tf::test
