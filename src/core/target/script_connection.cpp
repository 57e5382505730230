#include "core/target/script_connection.h"

#include <fmt/core.h>

#include <stdexcept>
#include <utility>

#include "core/base/text.h"

namespace tf {
namespace {

class NoRows final : public RowReader {
 public:
  bool next() override { return false; }
  [[nodiscard]] Row row() const override { return {}; }
};

class InsertWriter final : public RowWriter {
 public:
  InsertWriter(const Dialect& dialect, OutputFile& script, const std::string& name, const Table& table)
      : dialect_(dialect),
        script_(script),
        opening_(fmt::format("INSERT INTO {} ({}) VALUES", name, columnList(table))) {}

  void write(Row row) override {
    statement_ += statement_.empty() ? opening_ : ",";
    for (const Cell& cell : row) statement_.append(&cell == row.data() ? "\n(" : ",").append(dialect_.rowLiteral(cell));
    statement_ += ")";
    if (statement_.size() >= kStatementBytes) finish();
  }

  void finish() override {
    if (!statement_.empty()) script_.write(dialect_.terminated(std::exchange(statement_, {})));
  }

 private:
  static constexpr std::size_t kStatementBytes = std::size_t{32} << 10;

  const Dialect& dialect_;
  OutputFile& script_;
  std::string opening_;
  std::string statement_;
};

class ScriptConnection final : public Connection {
 public:
  ScriptConnection(const Dialect& dialect, OutputFile& script) : dialect_(dialect), script_(script) {}

  // The statements that take parameters have fewer than ten.
  std::unique_ptr<RowReader> query(const std::string& sql, Row parameters) override {
    std::string statement;
    for (std::size_t i = 0; i < sql.size(); ++i) {
      const std::size_t number = sql[i] == '$' && isDigit(sql[i + 1]) ? sql[i + 1] - '0' : 0;
      if (number == 0 || number > parameters.size()) {
        statement += sql[i];
      } else {
        statement += dialect_.rowLiteral(parameters[number - 1]);
        ++i;
      }
    }
    script_.write(dialect_.terminated(statement));
    return std::make_unique<NoRows>();
  }

  std::unique_ptr<RowWriter> bulkLoad(const std::string& qualifiedName, const Table& table, TableAge /*age*/) override {
    return std::make_unique<InsertWriter>(dialect_, script_, qualifiedName, table);
  }

  std::unique_ptr<RowReader> stream(const std::string& /*sql*/, Row /*parameters*/) override { cannotAnswer(); }
  void begin(Intent /*intent*/) override { cannotAnswer(); }
  bool hasTable(std::string_view /*schema*/, std::string_view /*name*/) override { cannotAnswer(); }
  bool hasIndex(std::string_view /*schema*/, std::string_view /*name*/) override { cannotAnswer(); }
  ChangeMark changeMark(std::string_view /*schema*/) override { cannotAnswer(); }

 private:
  [[noreturn]] static void cannotAnswer() { throw std::logic_error("a script can only be written to"); }

  const Dialect& dialect_;
  OutputFile& script_;
};

}  // namespace

std::unique_ptr<Connection> connectToScript(const Dialect& dialect, OutputFile& script) {
  return std::make_unique<ScriptConnection>(dialect, script);
}

}  // namespace tf
