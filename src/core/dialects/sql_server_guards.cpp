// Guards for SQL Server. They follow the vendor's documentation, and have never been executed.
#include <fmt/core.h>

#include "core/dialects/guards.h"

namespace tf {
namespace {

class SqlServerGuards final : public GuardWriter {
 public:
  using GuardWriter::GuardWriter;

 protected:
  [[nodiscard]] Terms beginsUnit(const Column& column, TimeUnit unit) const override {
    if (unit <= TimeUnit::Month)
      return {fmt::format("DATEPART({}, {}) = 1", unit == TimeUnit::Year ? "dayofyear" : "day", column.name)};
    Terms terms;
    for (const auto& [finer, part] : {std::pair(TimeUnit::Minute, "minute"),
                                      {TimeUnit::Second, "second"},
                                      {TimeUnit::Microsecond, "microsecond"}}) {
      if (unit > TimeUnit::Day && finer > unit) terms.push_back(fmt::format("DATEPART({}, {}) = 0", part, column.name));
    }
    return terms;
  }

  // A binary collation orders a range by code. NCHAR keeps the script in ASCII, whatever code page sqlcmd assumes.
  [[nodiscard]] std::string holdsOnly(const std::string& text, const Repertoire& repertoire) const override {
    Repertoire ranges = repertoire;
    const std::string rest = withoutBracketSigns(text, ranges);
    std::string set;
    for (const auto& [first, last] : ranges) {
      set += fmt::format(" + NCHAR({})", unsigned{first});
      if (last > first) set += fmt::format(" + N'-' + NCHAR({})", unsigned{last});
    }
    return fmt::format("{} COLLATE Latin1_General_100_BIN2 NOT LIKE N'%[^'{} + N']%'", rest, set);
  }

  [[nodiscard]] std::string placeOfPoint(const std::string& text) const override {
    return fmt::format("CHARINDEX('.', {} + '.')", text);
  }

  [[nodiscard]] std::string byteLength(const std::string& binary) const override {
    return "DATALENGTH(" + binary + ")";
  }
};

}  // namespace

const GuardWriter& sqlServerGuards() {
  static const SqlServerGuards kGuards(sqlServerDialect());
  return kGuards;
}

}  // namespace tf
