// Guards for MySQL 8 and MariaDB.
#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/base/text.h"
#include "core/dialects/guards.h"
#include "core/dialects/mysql_layout.h"

namespace tf {
namespace {

// MariaDB keeps a table's columns and the text of its checks in 64 KB.
bool fitsMariadbDefinition(const Table& table, const std::vector<Guard>& guards) {
  // The margin is for the header.
  constexpr std::size_t kRoom = 65535 - 1000;
  constexpr std::size_t kColumnBytes = 18;
  // The server adds quotes around each name.
  constexpr std::size_t kCheckBytes = 32;
  const MysqlLayout layout(table);
  std::size_t bytes = 0;
  for (ColumnIndex i = 0; i < table.columns.size(); ++i) {
    const std::size_t name = table.columns[i].name.size();
    bytes += kColumnBytes + name + (layout.form(i) == MysqlLayout::Form::Usual ? 0 : kCheckBytes + 2 * name);
  }
  for (const Guard& guard : guards)
    bytes += kCheckBytes + guard.name.size() + guard.condition.size() + std::ranges::count(guard.condition, ',');
  return bytes <= kRoom;
}

class MysqlGuards final : public GuardWriter {
 public:
  using GuardWriter::GuardWriter;

  // In a table too wide for a guard on each, the text columns that have the same characters share one.
  [[nodiscard]] std::vector<Guard> guards(const Table& table) const override {
    std::vector<Guard> all = GuardWriter::guards(table);
    if (fitsMariadbDefinition(table, all)) return all;
    Table others = table;
    std::map<std::string, std::vector<ColumnIndex>> sharing;
    for (ColumnIndex i = 0; i < table.columns.size(); ++i) {
      Column& column = others.columns[i];
      if (!column.isGuarded || column.type.kind != SqlKind::Text || table.isKeyOrLink(i)) continue;
      sharing[patternOfOthers(repertoireOf(column.stored.encoding.conversion))].push_back(i);
      column.isGuarded = false;
    }
    all = GuardWriter::guards(others);
    for (const auto& [pattern, columns] : sharing) {
      all.push_back({guardName(table, table.columns[columns[0]].name + "$ETC"),
                     fmt::format("CONCAT_WS('', {}) NOT REGEXP {}", columnList(table, columns), pattern)});
    }
    return all;
  }

  [[nodiscard]] bool hasRoomForGuards(const Table& table) const override {
    return fitsMariadbDefinition(table, guards(table));
  }

 protected:
  // Outside strict SQL modes, a date may have zero for its month or day.
  [[nodiscard]] Terms beginsUnit(const Column& column, TimeUnit unit) const override {
    Terms terms{fmt::format("MONTH({}) {}", column.name, unit == TimeUnit::Year ? "= 1" : "> 0"),
                fmt::format("DAYOFMONTH({}) {}", column.name, unit <= TimeUnit::Month ? "= 1" : "> 0")};
    for (const auto& [finer, part] : {std::pair(TimeUnit::Minute, "MINUTE"),
                                      {TimeUnit::Second, "SECOND"},
                                      {TimeUnit::Microsecond, "MICROSECOND"}}) {
      if (unit > TimeUnit::Day && finer > unit) terms.push_back(fmt::format("{}({}) = 0", part, column.name));
    }
    return terms;
  }

  // A single is held in a DOUBLE.
  [[nodiscard]] Terms realTerms(const Column& column) const override {
    return column.type.kind == SqlKind::Single ? Terms{withinMagnitude(column)} : GuardWriter::realTerms(column);
  }

  [[nodiscard]] std::string holdsOnly(const std::string& text, const Repertoire& repertoire) const override {
    const std::string whole = fmt::format("{} NOT REGEXP {}", text, patternOfOthers(repertoire));
    return hasAllOfAscii(repertoire) ? anyOf({fmt::format("LENGTH({0}) = CHAR_LENGTH({0})", text), whole}) : whole;
  }

  [[nodiscard]] std::string placeOfPoint(const std::string& text) const override {
    return fmt::format("INSTR(CONCAT({}, '.'), '.')", text);
  }

 private:
  // The two servers have different libraries for regular expressions, but both read these escapes.
  [[nodiscard]] std::string patternOfOthers(const Repertoire& repertoire) const {
    const auto escaped = [](unsigned code) {
      return code <= 0xFF ? fmt::format("\\x{:02X}", code) : fmt::format("\\x{{{:X}}}", code);
    };
    std::string set;
    for (const auto& [first, last] : repertoire) set += escaped(first) + (last > first ? "-" + escaped(last) : "");
    return dialect().quoted("[^" + set + "]");
  }
};

}  // namespace

const GuardWriter& mysqlGuards() {
  static const MysqlGuards kGuards(mysqlDialect());
  return kGuards;
}

}  // namespace tf
